summary: >-
  The recursions, the final formulas and the trends are right. The first row of each block of the two
  tables, and one cut-off, need correcting. The availability in those rows is printed 10% to 39% too high.

quantities:
  mtsf: MTSF
  availability: $A_0$
  inspector_busy: $B_0$
  repairman_busy: $B'_0$
  profit: profit
  p1 at profit = 0: the $p_1$ at which the profit is zero
  R at profit = 0: the $R$ at which the profit is zero

tables:
  Table 2: {title: the measures against the failure probability, down: [R, p1]}
  Table 3: {title: the measures against the repair probability, down: [p1, R]}

findings:
  - id: first-rows
    title: The first row of each block leaves out a failed state.
    certainty: paper
    size: >-
      It changes 24 values, among them availabilities printed 10% to 39% too high, and moves one cut-off from 0.10332 to 0.11352.
    says: >-
      Both tables have the point $p_1 = 0.35$, $R = 0.1$, with the same MTSF. Its availability is
      0.174119 in Table 2, and 0.23758 in a first row of Table 3. Every failed unit is inspected once
      and repaired once, so $p_2 B_0 = R B'_0$. Seven rows of each block obey this, and the first does
      not.

      Its values are obtained from the paper's eq. 12-13, 20 and 27 with $\mu_2 = 0$, and so is the
      cut-off that lies next to such a row. The paper does not state $p_2 = 0.1$, and the rows have no
      labels in our copy; the 48 values of the MTSF fix both.
    values: [{item: Table 2}, {item: Table 3}, {item: Fig. 3}]

  - id: lost-square
    title: A square is missing from $1 - q_1^2$.
    certainty: copy
    size: >-
      No result carries it on.
    says: >-
      $S_0$ lasts while both units survive. The paper's tables and its relation $P_{01} + P_{02} = 1$
      use the right form, and text taken from a PDF often loses a superscript.
    formulas:
      - {place: Section 2, symbol: P01, left: "P_{01}(t)", corrected: P01 = 2*p1*q1/(1 - q1^2)}
    consequences:
      - {place: Section 2, symbol: P02, left: "P_{02}(t)", corrected: P02 = p1^2/(1 - q1^2)}
      - {place: Section 3, symbol: mu0, corrected: mu0 = 1/(1 - q1^2)}

  - id: numerator-label
    title: The repairman's busy period names the inspector's numerator.
    certainty: copy
    size: >-
      No result carries it on.
    says: >-
      The next line defines $N_4(1)$, and the tables use it. Our copy also misreads other single
      characters near here.
    formulas:
      - place: eq. 27
        symbol: B'0
        shown:
          printed: B'_0 = -\dfrac{N_{\boxed{3}}(1)}{D'_2(1)}
          corrected: B'_0 = -\dfrac{N_{\boxed{4}}(1)}{D'_2(1)}

  - id: one-step
    title: The limit for the MTSF subtracts a step that the result does not.
    certainty: reading
    size: No result changes.
    says: >-
      The paper has $MTSF = \lim_{h \to 1} N_1(h)/D_1(h) - 1 = N_1/D_1$. Its $N_1/D_1$ and its tables count the step in which the system fails,
      and so does the limit of the transform of eq. 1-3, with nothing subtracted. But it does not print $N_1(h)$ and $D_1(h)$, and their
      quotient may be something other than that transform.

equations:
  - {place: the limit in Section 2, about: "$P_{ij}$", verdict: definition, why: "It is the limit of $Q_{ij}$."}
  - {place: Section 2, about: "the $P_{ij}$", why: The other eleven hold.}
  - {place: the relations in Section 2, about: "the sums of the $P_{ij}$"}
  - {place: Section 3, about: the mean sojourn times, why: The other five hold.}
  - {place: eq. 1-3, about: the recursions for the reliability}
  - {place: eq. 4-5, about: the MTSF, why: $N_1$ and $D_1$ hold.}
  - {place: eq. 6-11, about: the recursions for the availability}
  - {place: eq. 12-13, about: the availability}
  - {place: eq. 14-19, about: the recursions for the inspector}
  - {place: eq. 20, about: the inspector's busy period}
  - {place: eq. 21-26, about: the recursions for the repairman}
  - {place: eq. 27, about: the repairman's busy period, why: $N_4(1)$ holds.}
  - place: eq. 28
    about: the profit
    verdict: unreadable
    why: Its first sign is garbled in our copy. The tables subtract $C_1 B_0$.

conclusions:
  - place: Fig. 2
    quote: Figure 2 reflects the decreasing performance of profit 'P' w.r.t increase in failure $p_1$
    verdict: holds
    why: The profit falls over the whole range, for each $R$.
  - place: Fig. 2
    quote: For $R = 0.05$, the profit function $P > \text{ or } = \text{ or } < 0$ as the failure rate $p_1 < \text{ or } = \text{ or } > 0.16782$.
    verdict: holds
    why: The model has the same cut-off.
  - place: Fig. 2
    quote: For $R = 0.1$, the profit function $P > \text{ or } = \text{ or } < 0$ as the failure rate $p_1 < \text{ or } = \text{ or } > 0.314$.
    verdict: holds
    why: The model has the same cut-off.
  - place: Fig. 2
    quote: For $R = 0.15$, the profit function $P > \text{ or } = \text{ or } < 0$ as the failure rate $p_1 < \text{ or } = \text{ or } > 0.4407$.
    verdict: holds
    why: The model has the same cut-off.
  - place: Fig. 3
    quote: Figure 3 reflects the increasing performance of profit ' P ' w.r.t repairing (R)
    verdict: holds
    why: The profit rises over the whole range, for each $p_1$.
  - place: Fig. 3
    quote: For $p_1 = 0.35$, the profit function $P > \text{ or } = \text{ or } < 0$ as the repair rate $R > \text{ or } = \text{ or } < 0.10332$
    verdict: holds in part
    certainty: paper
    why: The cut-off is 0.11352, and between the two the system makes a loss.
  - place: Fig. 3
    quote: For $p_1 = 0.4$, the profit function $P > \text{ or } = \text{ or } < 0$ as the repair rate $R > \text{ or } = \text{ or } < 0.13316$
    verdict: holds
    why: The model has the same cut-off.
  - place: Fig. 3
    quote: For $p_1 = 0.45$, the profit function $P > \text{ or } = \text{ or } < 0$ as the repair rate $R > \text{ or } = \text{ or } < 0.15396$
    verdict: holds
    why: The model has the same cut-off.
  - place: Section 7
    quote: the behavior of all reliability parameter can be studied according to different environmental conditions for any other model based on this concept
    verdict: cannot be tested
    why: It is about other models.
