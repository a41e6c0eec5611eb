summary: >-
  The MTSF and the trends are right. The availability should be 0.91549, not 0.23758, and the busy fraction 0.366197, not 0.754556.
  The formulas for both need correcting.

quantities:
  mtsf: MTSF
  availability: $A_0$
  busy: $B_0$
  profit: profit
  p at profit = 0: the $p$ at which the profit is zero

findings:
  - id: two-values
    title: The availability and the busy fraction are not those of the model.
    certainty: paper
    size: >-
      They are 0.91549 and 0.366197, and are printed as 0.23758 and 0.754556.
    says: >-
      Every failed unit is repaired once, so $r B_0 = p A_0$. The printed pair misses this by a factor
      of eight. Nor does it follow from the printed eq. 1.32 and 1.40, which give 3.03 and 0.784. We
      found no cause.
    values: [{item: Section 10}]

  - id: denominator
    title: The denominator of eq. 1.32 and 1.40 is too small.
    certainty: paper
    size: >-
      Its factors $qs$, $q$ and $s$ alone make the availability 1.111.
    says: >-
      Those factors leave out the step in which each state is left. With them and no other fault, the availability at the paper's values is
      1.111, and no probability exceeds 1. Our copy also has a wrong coefficient of $p_{10}$, which brings it to 3.03, and lacks the last bracket; those two
      may be its own faults. The numerator $N_2(1)$ is right.
    formulas:
      - place: eq. 1.32
        symbol: D2'
        corrected: >-
          D2' = -[mu1*(1 - p22 - p24 - p20*p02) + mu0*(p20*(p12 + p15) - p10*(p24 + p22 - 1))
          + mu2*(1 - p11 - p13 - p01*p10) + mu3*[p24*(1 - p11 - p01*p10)
          + p15*(p01*p20 + (p21 + p26)) + p13*(1 - p22 - p24 - p02*p20) + p26*(p12 + p02*p10)]]
        shown:
          printed: >-
            \begin{aligned} D'_2(1) &= -[\boxed{qs}\,\mu_1 (1 - p_{22} - p_{24} - p_{20} p_{02}) \\
            &\quad + \boxed{q}\,\mu_0 (p_{20} (p_{12} + p_{15}) - p_{10} (p_{24} \boxed{{} - p_{22}})) \\
            &\quad + \boxed{qs}\,\mu_2 (1 - p_{11} - p_{13} - p_{01} p_{10}) \\
            &\quad + \boxed{s}\,\mu_3 [p_{24} (1 - p_{11} - p_{01} p_{10}) + p_{15} (p_{01} p_{20} + (p_{21} + p_{26})) \\
            &\quad + p_{13} (1 - p_{22} - p_{24} - p_{02} p_{20}) + p_{26} (p_{12} + p_{02} p_{10})] \end{aligned}
          corrected: >-
            \begin{aligned} D'_2(1) &= -[\mu_1 (1 - p_{22} - p_{24} - p_{20} p_{02}) \\
            &\quad + \mu_0 (p_{20} (p_{12} + p_{15}) - p_{10} (p_{24} \boxed{{} + p_{22} - 1})) \\
            &\quad + \mu_2 (1 - p_{11} - p_{13} - p_{01} p_{10}) \\
            &\quad + \mu_3 [p_{24} (1 - p_{11} - p_{01} p_{10}) + p_{15} (p_{01} p_{20} + (p_{21} + p_{26})) \\
            &\quad + p_{13} (1 - p_{22} - p_{24} - p_{02} p_{20}) + p_{26} (p_{12} + p_{02} p_{10})]\boxed{]} \end{aligned}

  - id: busy-numerator
    title: The numerator of eq. 1.40 lacks some terms.
    certainty: paper
    size: >-
      At the paper's values it is 2.584, and must be 4.
    says: >-
      By the same balance $r N_3(1) = p N_2(1)$. At the paper's values its own $N_2(1)$ is 10, so
      $N_3(1)$ must be 4. The line is whole in our copy, and lacks five separate pieces, which is more than a copy loses.
    formulas:
      - place: eq. 1.40
        symbol: N3
        corrected: >-
          N3 = mu1*p01*(1 - p22) + mu1*(p02*(p21 + p26) - p01*p24)
          + mu2*(p01*p12 + p01*p15 - p02*(p11 + p13 - 1))
          + mu3*{(p26 + p24)*(p01*p12 + p01*p15 + p02*(1 - p11 - p13)) + p02*(p21 + p26)*(p13 + p15)
          + p01*(1 - p22 - p24)*(p13 + p15)}
        shown:
          printed: >-
            \begin{aligned} N_3(1) &= p_{01} (1 - p_{22}) + \mu_1 (p_{02} (p_{21} + p_{26}) - p_{01} p_{24}) \\
            &\quad + \mu_2 (p_{01} p_{12} - p_{02} (p_{11} + p_{13} - 1)) \\
            &\quad + \mu_3 \{(p_{26} + p_{24}) (p_{01} p_{12} + p_{02} (1 - p_{11})) \\
            &\quad + p_{02} (p_{21} + p_{26}) (p_{13} + p_{15})\} \end{aligned}
          corrected: >-
            \begin{aligned} N_3(1) &= \boxed{\mu_1}\,p_{01} (1 - p_{22}) + \mu_1 (p_{02} (p_{21} + p_{26}) - p_{01} p_{24}) \\
            &\quad + \mu_2 (p_{01} p_{12} \boxed{{} + p_{01} p_{15}} - p_{02} (p_{11} + p_{13} - 1)) \\
            &\quad + \mu_3 \{(p_{26} + p_{24}) (p_{01} p_{12} \boxed{{} + p_{01} p_{15}} + p_{02} (1 - p_{11} \boxed{{} - p_{13}})) \\
            &\quad + p_{02} (p_{21} + p_{26}) (p_{13} + p_{15}) \boxed{{} + p_{01} (1 - p_{22} - p_{24}) (p_{13} + p_{15})}\} \end{aligned}

  - id: busy-recursion
    title: One recursion for the busy period has three terms of the availability.
    certainty: copy
    size: >-
      No result carries it on.
    says: >-
      The paper's recursion for $B_2(t)$, its twin, has $B$ and $t - 1$ in every such term.
    formulas:
      - place: eq. 1.33-1.39
        symbol: B1
        corrected: B1 = Z1 + q10*B0 + q11*B1 + q12*B2 + q13*B3 + q15*B5
        shown:
          printed: >-
            \begin{aligned} B_1(t) &= Z_1(t) + q_{10}(t-1) \odot \boxed{A_0(t)} \\
            &\quad + q_{11}(t-1) \odot B_1(t-1) + q_{12}(t-1) \odot \boxed{A_2}(t-1) \\
            &\quad + q_{13}(t-1) \odot B_3(t-1) + q_{15}(t-1) \odot \boxed{A_5}(t-1) \end{aligned}
          corrected: >-
            \begin{aligned} B_1(t) &= Z_1(t) + q_{10}(t-1) \odot \boxed{B_0(t-1)} \\
            &\quad + q_{11}(t-1) \odot B_1(t-1) + q_{12}(t-1) \odot \boxed{B_2}(t-1) \\
            &\quad + q_{13}(t-1) \odot B_3(t-1) + q_{15}(t-1) \odot \boxed{B_5}(t-1) \end{aligned}

  - id: stray-q
    title: The kernel of the down states has $1 - qs$ for $1 - s$.
    certainty: copy
    size: >-
      No result carries it on.
    says: >-
      The paper's $P_{31} = 1$ needs $1 - s$. The ten entries before this one have $1 - qs$, and our
      copy elsewhere repeats pieces of neighbouring lines.
    formulas:
      - place: eq. 1.1-1.13
        symbol: Q31(t + 1)
        corrected: Q31(t + 1) = Q42(t + 1) = Q52(t + 1) = Q61(t + 1) = r*(1 - s^(t + 1))/(1 - s)
        shown:
          printed: Q_{31}(t) = Q_{42}(t) = Q_{52}(t) = Q_{61}(t) = r\,\dfrac{1 - s^{(t+1)}}{1 - \boxed{qs}}
          corrected: Q_{31}(t) = Q_{42}(t) = Q_{52}(t) = Q_{61}(t) = r\,\dfrac{1 - s^{(t+1)}}{1 - \boxed{s}}

  - id: mtsf-bracket
    title: A bracket in the numerator of the MTSF opens too early.
    certainty: copy
    size: >-
      No result carries it on.
    says: The paper's 52.33 comes from the right form. The form in our copy gives 52.10.
    formulas:
      - place: eq. 1.24
        symbol: N1
        corrected: >-
          N1 = (1 - mu0)*[P12*P21 - (1 - P11)*(1 - P22)] + (mu1 + P10)*(P01*(1 - P22) + P02*P21)
          + (mu2 + P20)*[P02*(1 - P11) + P12*P01]

  - id: lost-s
    title: The particular case has $1 - q$ for $1 - qs$.
    certainty: copy
    size: >-
      No result carries it on.
    says: The paper's $Q_{11}(t)$ has $1 - qs$, and its MTSF of 52.33 needs it.
    formulas:
      - place: Section 10
        symbol: P11
        corrected: P11 = P21 = a*r*p/(1 - q*s)
        shown:
          printed: P_{11} = P_{21} = \dfrac{arp}{1 - \boxed{q}}
          corrected: P_{11} = P_{21} = \dfrac{arp}{1 - \boxed{qs}}

  - id: cut-offs
    title: The two cut-offs cannot both hold at the same costs.
    certainty: reading
    size: >-
      They need ratios of costs that differ by 36%.
    says: >-
      The profit is zero at $p = r\,C_0/C_1$. The costs are not stated, so either cut-off may be right:
      the first needs $C_1/C_0 = 0.680$, and the second 0.926. We take the curves of one figure to
      share their costs. The text also cites a third cut-off, which our copy lacks.
    values: [{item: Fig. 1.4}]

equations:
  - {place: eq. 1.1-1.13, about: "the kernel $Q_{ij}(t)$", why: The other twelve hold.}
  - {place: the limit in Section 4, about: "$P_{ij}$", verdict: definition, why: "It is the limit of $Q_{ij}(t)$."}
  - {place: the relations in Section 4, about: "the sums of the $P_{ij}$"}
  - {place: the sums in Section 5, about: '$\mu_i$ and $m_{ij}$', verdict: definition, why: "The $t$ of $m_{ij}$ counts the quiet steps."}
  - {place: eq. 1.14-1.16, about: the mean sojourn times}
  - place: eq. 1.17-1.23
    about: "presumably the $m_{ij}$, and the recursions for the reliability"
    verdict: missing
    why: Our copy has gaps where they would stand.
  - place: the transform in Section 6
    about: $R_0^*(h) = N_1(h)/D_1(h)$
    verdict: unreadable
    why: In our copy a line is repeated, and the two polynomials run together.
  - {place: eq. 1.24, about: the MTSF, why: $D_1$ holds.}
  - {place: eq. 1.25-1.31, about: the recursions for the availability, why: Our copy has no numbers here; we counted them.}
  - place: the numerator in Section 7
    about: $N_2(h)$, of $A_0^*(h)$
    why: We restore one lost letter $q$. Two terms have no factor $Z_0^*(h)$, but they cancel.
  - place: the denominator in Section 7
    about: $D_2(h)$, of $A_0^*(h)$ and $B_0^*(h)$
    verdict: unreadable
    why: In our copy its lines repeat, and it breaks off.
  - {place: the sojourns in Section 7, about: the $Z_i(t)$}
  - {place: the sum in Section 7, about: '$Z_i^*(1) = \mu$', verdict: holds, why: 'We read $\mu$ as $\mu_i$.'}
  - {place: the limit in Section 7, about: $A_0$, verdict: definition, why: It is the limit of $A_0(t)$.}
  - {place: eq. 1.32, about: the availability, why: $N_2(1)$ holds.}
  - place: the up time in Section 7
    about: '$\mu_{up}(t)$ and its transform'
    verdict: holds
    why: $A_0^*(h)/(1 - h)$ agrees with the sums of $A_0(t)$.
  - {place: eq. 1.33-1.39, about: the recursions for the busy period, why: The other six hold. Our copy has no numbers here; we counted them.}
  - place: the numerator in Section 8
    about: $N_3(h)$, of $B_0^*(h)$
    verdict: unreadable
    why: In our copy some of its lines repeat.
  - {place: the limit in Section 8, about: $B_0$, verdict: definition, why: It is the limit of $B_0(t)$.}
  - {place: eq. 1.40, about: the busy period, why: It also has the denominator of eq. 1.32.}
  - {place: eq. 1.41, about: the profit, verdict: definition, why: It is $C_0 A_0 - C_1 B_0$.}
  - {place: Section 10, about: "the $P_{ij}$", why: The other six lines hold.}

conclusions:
  - place: Abstract
    quote: total failure of the unit is via partial failure mode
    verdict: fails
    certainty: reading
    why: We read this as a partial failure that becomes total. In the model a unit fails totally at once, with probability $ap$.
  - place: Fig. 1.2
    quote: the decreases with increasing failure rate
    verdict: cannot be tested
    why: Our copy has lost the sentence's subject. The MTSF and the availability both fall with $p$.
  - place: Fig. 1.3
    quote: the increases with increasing repair rate
    verdict: cannot be tested
    why: The subject is lost here too. Both rise with $r$.
  - place: Fig. 1.4
    quote: Profit decreases with increasing failure rate and is higher for bigger values of repair rate
    verdict: holds
    why: It does so for any positive costs.
  - place: Fig. 1.4
    quote: For r = 0.5, P > or = or < 0 according as p < or = or > 0.7356.
    verdict: cannot be tested
    why: The costs are not stated. It needs $C_1/C_0 = 0.680$.
  - place: Fig. 1.4
    quote: For r = 0.75, P > or = or < 0 according as p < or = or > 0.8098.
    verdict: cannot be tested
    why: It needs $C_1/C_0 = 0.926$.
  - place: Fig. 1.4
    quote: purchase only those system which do not have failure rates greater than those discussed in points (i) to (iii)
    verdict: holds in part
    certainty: reading
    why: There is such a limit, $p < r\,C_0/C_1$, but no one pair of costs gives both printed values. Our copy has no point (iii).
  - place: Fig. 1.5
    quote: Profit increases with increasing repair rate and is lower for higher values of failure rate
    verdict: holds
    why: It does so for any positive costs.
  - place: Conclusions
    quote: the MTSF and the expected up time of used system decreases with increasing the values of rate of partial and total failures
    verdict: holds
    why: Only the sum $p$ of the two matters. The MTSF falls with it, and so does the up time at every $t$ from 2 to 200, on a grid of $p$ and $r$.
  - place: Conclusions
    quote: the analysis stated various cut of points of the revenue per unit up time and cost per unit repair
    verdict: cannot be tested
    why: Our copy has cut-offs in $p$ only, and lacks the figures. The model's cut-off in revenue and cost is $C_0/C_1 = p/r$.
