summary: >-
  The three tables belong to failure rates 10/9 times those printed, which lowers the MTSF by up to 23%. Time in activation is called down
  but counted as up, and the advice of Fig. 10 depends on that. The MTSF lacks terms from four spares on, and three cut-offs are off by under 1%.
  At the parameters in our copy, the advice of Fig. 8 is reversed.

quantities:
  mtsf: MTSF
  availability: availability
  busy: busy period
  visits: visits
  activation: activation time
  profit: profit
  C0 at profit(N) = profit(N+1): the revenue $C_0$ above which one more spare pays
  IC0 at profit(N) = profit(N+1): the installation cost $IC_0$ below which one more spare pays
  C2 at profit(N) = profit(N+1): the cost per visit $C_2$ above which one more spare pays
  C0 at profit = 0: the revenue $C_0$ at which the profit is zero
  C2 at profit = 0: the cost per visit $C_2$ at which the profit is zero
  beta at profit = 0: the activation rate $\beta$ at which the profit is zero

tables:
  Table 1: {title: the MTSF, down: [lambda], across: [N]}
  Table 2: {title: the availability, down: [lambda], across: [N]}
  Table 3: {title: the profit, down: [lambda], across: [N]}

findings:
  - id: failure-rates
    title: The tables belong to $\lambda = 1/9, 2/9, \dots, 1$.
    certainty: paper
    size: >-
      All 81 values change: the MTSF is printed up to 23% too low, the availability up to 0.042, and the profit up to 72.
    says: >-
      For one spare, eq. 14-15 give an MTSF of 6.5432 at $\lambda = 0.9$, and the printed 6.2 at
      $\lambda = 1$. Every entry is obtained at 10/9 of its printed rate. The corrected profits keep the paper's
      $AT$, which includes the failed state.
    values: [{item: Table 1}, {item: Table 2}, {item: Table 3}]

  - id: down-states
    title: The activation states are called down, and counted as up.
    certainty: paper
    size: The first availability is 0.88 by the equations and 0.72 by the words, and the advice of Fig. 10 reverses.
    says: >-
      Section 1.3 says that “states 1,3,5. . . 2N-1 are down states”. Eq. 16-17 and 20 count them as available, and so do all the
      numbers. An activating system then earns revenue and cannot fail, so slow activation pays. If it earns nothing, the profit of
      Fig. 10 rises with $\beta$, and is negative throughout.

      The paper does not show which it means. Our corrections follow its equations.

  - id: mtsf-any-n
    title: The numerator of the MTSF lacks terms for $N \ge 4$.
    certainty: paper
    size: >-
      In the first row of Table 1, four spares would get 703.3 for 756.7.
    says: >-
      The recursion of eq. 13 also gives products of the terms under each sum. At $N = 4$ the first
      bracket lacks $p_{23} p_{42} p_{67} p_{86}$. The tables stop at $N = 3$ and are not affected.
    formulas:
      - place: eq. 14
        symbol: N0
        corrected:
          four: >-
            N0 = (mu0 + mu1)*E0 + mu2*E1 + mu3*p23*E1 + mu4*p23*E2 + mu5*p23*p45*E2 + mu6*p23*p45 + (mu7
            + mu8)*p23*p45*p67
          five: >-
            N0 = (mu0 + mu1)*E0 + mu2*E1 + mu3*p23*E1 + mu4*p23*E2 + mu5*p23*p45*E2 + mu6*p23*p45*E3 +
            mu7*p23*p45*p67*E3 + mu8*p23*p45*p67 + (mu9 + mu10)*p23*p45*p67*p89
        shown:
          printed: >-
            \begin{aligned} N^{(N)} &= (\mu_0 + \mu_1)
            \boxed{\left(1 - \sum_{i=2}^N p_{2i-2,2i-1} p_{2i,2i-2}\right)} \\
            &\quad + \mu_2 \boxed{\left(1 - \sum_{i=3}^N p_{2i-2,2i-1} p_{2i,2i-2}\right)} \dots \end{aligned}
          corrected: >-
            \begin{aligned} N^{(N)} &= (\mu_0 + \mu_1) \boxed{E_0} + \mu_{2N} w_N \\
            &\quad + \sum_{k=1}^{N-1} (\mu_{2k} + p_{2k,2k+1} \mu_{2k+1}) w_k \boxed{E_k}, \\
            w_k &= \prod_{i=1}^{k} p_{2i-2,2i-1}, \quad E_{N-1} = E_N = 1, \\
            E_k &= E_{k+1} - p_{2k+2,2k+3} p_{2k+4,2k+2} E_{k+2} \end{aligned}

  - id: crossings
    title: Three cut-offs between numbers of spares do not follow.
    certainty: paper
    size: >-
      They are off by 0.6%, 0.7% and 0.07%, and the advice stands.
    says: >-
      The other cut-offs at the same parameters, 3327.22 and 41851.85, are exact. Each of the three is printed twice. We found no
      cause, among misplaced or exchanged parameters and 60 readings of the profit.
    values: [{item: Fig. 5}, {item: Fig. 6}, {item: Fig. 9, published: [28498.55]}]

  - id: last-move
    title: The move into the failed state is not listed.
    certainty: paper
    size: >-
      No result changes.
    says: Eq. 3, 7 and 15 use the move from $2N$ to $2N+1$. Eq. 1, 2 and 4 all stop short of it, which no misreading of one line explains.
    formulas:
      - place: eq. 1
        symbol: q(2N,2N+1)
        shown:
          printed: q_{2i-2,2i-1}(t) = \lambda e^{-(\lambda+\mu)t}, \quad 1 < i \leq \boxed{N}
          corrected: q_{2i-2,2i-1}(t) = \lambda e^{-(\lambda+\mu)t}, \quad 1 < i \leq \boxed{N+1}
    consequences:
      - place: eq. 2
        symbol: p(2N,2N+1)
        shown:
          printed: p_{2i-2,2i-1} = \frac{\lambda}{\lambda+\mu}; \quad 1 < i \leq \boxed{N}
          corrected: p_{2i-2,2i-1} = \frac{\lambda}{\lambda+\mu}; \quad 1 < i \leq \boxed{N+1}
      - place: eq. 4
        symbol: m(2N,2N+1)
        shown:
          printed: >-
            \begin{aligned} m_{2i-2,2i-1} &= \int_0^\infty t \lambda e^{-(\lambda+\mu)t} dt \\
            &= \frac{\lambda}{(\lambda+\mu)^2}; \quad 1 < i \leq \boxed{N} \end{aligned}
          corrected: >-
            \begin{aligned} m_{2i-2,2i-1} &= \int_0^\infty t \lambda e^{-(\lambda+\mu)t} dt \\
            &= \frac{\lambda}{(\lambda+\mu)^2}; \quad 1 < i \leq \boxed{N+1} \end{aligned}

  - id: activation-density
    title: The density of the activation time reads 1.
    certainty: copy
    size: >-
      No result changes.
    says: Eq. 4, 5 and 17 use the right one. The matching line of eq. 2 also ends in 1.
    formulas:
      - place: eq. 1
        symbol: q12(t)
        corrected: q12(t) = q34(t) = q56(t) = beta*exp(-beta*t)
        shown:
          printed: q_{2i-1,2i}(t) = \boxed{1}; \quad 1 \leq i \leq N
          corrected: q_{2i-1,2i}(t) = \boxed{\beta e^{-\beta t}}; \quad 1 \leq i \leq N

  - id: sum-range
    title: The sum of the probabilities starts one case too early.
    certainty: copy
    size: >-
      No result changes.
    says: At $s = 1$ it exceeds 1, since $p_{01} = 1$. Eq. 6 has the strict sign.
    formulas:
      - place: eq. 3
        symbol: p01 + p20
        corrected: p23 + p20 = p45 + p20 = p67 + p20 = p23 + p42 = p23 + p64 = 1
        shown:
          printed: >-
            \begin{gathered} p_{2s-2,2s-1} + p_{2i,2i-2} = 1; \\
            1 \boxed{\leq} s \leq N+1, \; 1 \leq i \leq N \end{gathered}
          corrected: >-
            \begin{gathered} p_{2s-2,2s-1} + p_{2i,2i-2} = 1; \\
            1 \boxed{<} s \leq N+1, \; 1 \leq i \leq N \end{gathered}

  - id: first-case
    title: The first mean time is given for $i = 0$.
    certainty: copy
    size: >-
      No result changes.
    says: It is $m_{01}$, and eq. 1 and 2 have $i = 1$.
    formulas:
      - place: eq. 4
        symbol: m01
        shown:
          printed: m_{2i-2,2i-1} = \frac{1}{\lambda}, \quad i = \boxed{0}
          corrected: m_{2i-2,2i-1} = \frac{1}{\lambda}, \quad i = \boxed{1}

  - id: sum-index
    title: The sum of the mean times has $j$ for $i$.
    certainty: copy
    size: >-
      No result changes.
    says: The line runs to $j = N + 1$, and there is no state $2N + 2$. Eq. 3 has $i$ here.
    formulas:
      - place: eq. 6
        symbol: m23 + m20
        shown:
          printed: m_{2j-2,2j-1} + m_{\boxed{2j,2j-2}} = \mu_{2i}
          corrected: m_{2j-2,2j-1} + m_{\boxed{2i,2i-2}} = \mu_{2i}

  - id: mtsf-index
    title: A product in the MTSF ends on the wrong move.
    certainty: copy
    size: >-
      No result changes.
    says: It follows the path up to state $2N - 2$, as the next term does to $2N$.
    formulas:
      - place: eq. 14
        symbol: the term in mu(2N-2)
        shown:
          printed: \dots + \mu_{2N-2} p_{23} \dots p_{\boxed{N,N-1}} + \dots
          corrected: \dots + \mu_{2N-2} p_{23} \dots p_{\boxed{2N-4,2N-3}} + \dots

  - id: denominator
    title: The common denominator has two wrong indices.
    certainty: copy
    size: >-
      No result changes.
    says: There is no move from $2i$ to $2i - 3$, and the next product has $p_{42}$ too many. Table 2 uses the right form.
    formulas:
      - place: eq. 19
        symbol: D1
        corrected:
          two: >-
            D1 = (mu0 + mu1)*p20*p42 + mu2*p42 + mu3*p23*p42 + mu4*p23 + mu5*p23*p45
          three: >-
            D1 = (mu0 + mu1)*p20*p42*p64 + mu2*p42*p64 + mu3*p23*p42*p64 + mu4*p23*p34*p64 +
            mu5*p23*p45*p64 + mu6*p23*p45 + mu7*p23*p45*p67
          four: >-
            D1 = (mu0 + mu1)*p20*p42*p64*p86 + mu2*p42*p64*p86 + mu3*p23*p42*p64*p86 +
            mu4*p23*p34*p64*p56*p86 + mu5*p23*p45*p64*p86 + mu6*p23*p45*p86 + mu7*p23*p45*p67*p86 +
            mu8*p23*p45*p67 + mu9*p23*p45*p67*p89
          five: >-
            D1 = (mu0 + mu1)*p20*p42*p64*p86*p10_8 + mu2*p42*p64*p86*p10_8 + mu3*p23*p42*p64*p86*p10_8 +
            mu4*p23*p34*p64*p56*p86*p78*p10_8 + mu5*p23*p45*p64*p86*p10_8 + mu6*p23*p45*p86*p10_8 +
            mu7*p23*p45*p67*p86*p10_8 + mu8*p23*p45*p67*p10_8 + mu9*p23*p45*p67*p89*p10_8 +
            mu10*p23*p45*p67*p89 + mu11*p23*p45*p67*p89*p10_11
        shown:
          printed: >-
            \begin{aligned} D_1^{(N)} &= \dots + \mu_3 p_{23} \prod_{i=2}^N p_{2i,2i-\boxed{3}} \\
            &\quad + \mu_4 p_{23} \prod_{i=\boxed{2}}^N p_{2i-3,2i-2} p_{2i,2i-2} + \dots \end{aligned}
          corrected: >-
            \begin{aligned} D_1^{(N)} &= \dots + \mu_3 p_{23} \prod_{i=2}^N p_{2i,2i-\boxed{2}} \\
            &\quad + \mu_4 p_{23} \prod_{i=\boxed{3}}^N p_{2i-3,2i-2} p_{2i,2i-2} + \dots \end{aligned}

  - id: working-state
    title: The activation time includes a working state.
    certainty: copy
    size: >-
      No result changes.
    says: >-
      Its last three terms repeat those of eq. 24. The paper's profits have the first and the third,
      but not the time in state $2N$.
    formulas:
      - place: eq. 26
        symbol: N4
        corrected:
          one: >-
            N4 = mu1*p20 + p12*p23*mu3
          two: >-
            N4 = mu1*p20*p42 + mu3*p23*p42 + p12*p23*p45*mu5
          three: >-
            N4 = mu1*p20*p42*p64 + mu3*p23*p42*p64 + mu5*p23*p45*p64 + p12*p23*p45*p67*mu7
          four: >-
            N4 = mu1*p20*p42*p64*p86 + mu3*p23*p42*p64*p86 + mu5*p23*p45*p64*p86 +
            p12*p23*p45*p67*p86*mu7 + p12*p23*p45*p67*p89*mu9
          five: >-
            N4 = mu1*p20*p42*p64*p86*p10_8 + mu3*p23*p42*p64*p86*p10_8 + mu5*p23*p45*p64*p86*p10_8 +
            mu7*p23*p45*p67*p86*p10_8 + p12*p23*p45*p67*p89*p10_8*mu9 + p12*p23*p45*p67*p89*p10_11*mu11
        shown:
          printed: >-
            \begin{aligned} N_4^{(N)} &= \dots \boxed{+ p_{12} p_{23} p_{45} \dots p_{2N-1,2N} \mu_{2N}} \\
            &\quad + p_{12} p_{23} p_{45} \dots p_{2N,2N+1} \mu_{2N+1} \end{aligned}
          corrected: N_4^{(N)} = \dots + p_{12} p_{23} p_{45} \dots p_{2N,2N+1} \mu_{2N+1}

  - id: installation
    title: The cut-offs in the installation cost do not follow from the parameters in our copy.
    certainty: copy
    size: >-
      The advice of Fig. 8 reverses: one spare is best at any cost.
    says: >-
      There a further spare lowers the profit even when it is free. With every term of eq. 26 in our copy the lines
      cross at 1.36 and 5.19. We found no cause. No other printed value confirms these parameters, so one may be misread.
    values: [{item: Fig. 8}]

  - id: failed-state
    title: The activation time $AT$ includes the failed state.
    certainty: reading
    size: Without it, the first profit would be 1027.2 and not 1003.2.
    says: >-
      Its name suggests the time in the activation states alone. But eq. 26 prints the term for the failed state, and Table 3 and five
      exact cut-offs use it. It is the paper's definition, and every number here keeps it.

equations:
  - {place: eq. 1, about: the transition densities}
  - {place: eq. 2, about: "the $p_{ij}$"}
  - {place: eq. 3, about: "the sums of the $p_{ij}$"}
  - {place: eq. 4, about: "the $m_{ij}$"}
  - {place: eq. 5, about: the mean sojourn times}
  - {place: eq. 6, about: "the sums of the $m_{ij}$"}
  - place: eq. 7
    about: the recursions for the time to failure
    why: Two lines have $N$ in their subscripts and $i$ in their range. They hold with either letter.
  - {place: eq. 8, about: the MTSF as a limit, verdict: holds, why: It holds with the right numerator and denominator.}
  - {place: eq. 9, about: "$N^{(1)}(s)$"}
  - {place: eq. 10, about: "$N^{(N)}(s)$"}
  - {place: eq. 11, about: "$D^{(1)}(s)$", why: "Its term in $q_{10}^*(s)$ is zero, since state 1 leads only to state 2."}
  - {place: eq. 12, about: "$D^{(2)}(s)$"}
  - {place: eq. 13, about: "$D^{(N)}(s)$", why: "At $N = 2$ it is eq. 12, with $D^{(0)}(s) = 1$."}
  - {place: eq. 14, about: the numerator of the MTSF, why: The first two terms hold for $N \le 3$.}
  - {place: eq. 15, about: the denominator of the MTSF}
  - {place: eq. 16, about: the recursions for the availability, why: We read $AC_1(t)$ as $A_1(t)$. Eq. 27 also writes $AC$ for the availability.}
  - {place: eq. 17, about: the $M_i(t)$, why: They count the activation states as available.}
  - {place: eq. 18, about: the availability as a limit, verdict: holds, why: "$D_1^{(N)}$ is the derivative of $D_1^{(N)}(s)$ at 0."}
  - {place: eq. 19, about: the common denominator}
  - {place: eq. 20, about: the numerator of the availability}
  - {place: eq. 21, about: the busy period as a limit, verdict: holds, why: It holds with the right numerator and denominator.}
  - {place: eq. 22, about: the visits as a limit, verdict: holds, why: It holds with the right numerator and denominator.}
  - {place: eq. 23, about: the activation time as a limit, verdict: holds, why: It holds with the right numerator and denominator.}
  - {place: eq. 24, about: the numerator of the busy period}
  - {place: eq. 25, about: the numerator of the visits}
  - {place: eq. 26, about: the numerator of the activation time}
  - {place: eq. 27, about: the profit, verdict: definition}

conclusions:
  - place: Abstract
    quote: Computational analysis has been obtained to estimate how many standby units the system needs
    verdict: holds
    why: Eq. 27 ranks the numbers of spares at any given costs.
  - place: Fig. 2
    quote: increasing the failure rate of standby units reduces the MTSF of the system
    verdict: holds
    why: It falls over the whole range, for each $N$.
  - place: Fig. 2
    quote: there is an almost linear trend when the number of standby units is increased
    verdict: holds in part
    certainty: reading
    why: >-
      We read this as an equal gain from each spare. That is approached for $\lambda > \mu$. At
      $\lambda = 0.1$ each spare adds more than twice as much as the one before.
  - place: Fig. 3
    quote: the availability has a downward trend of increasing the failure rate. However, it gets increased on increasing the number of standbys units
    verdict: holds
    why: Both hold over the whole range.
  - place: Fig. 4
    quote: in addition to increasing the number of standby units, the failure rate also causes a decline in profit
    verdict: holds in part
    certainty: paper
    why: >-
      The profit falls with $\lambda$. But at $\lambda = 0.2$ two spares earn more than one: 623.17 against 618.12 in the paper's
      Table 3. The corrected table agrees.
  - place: Fig. 5-6
    quote: when  $C_0$  is greater than 46057.23 but less than 135115.74, the system with two standby units is most beneficial
    verdict: holds in part
    certainty: paper
    why: >-
      One spare is best below that range and three above it, as the paper says. The range
      is from 46331.46 to 134206.57.
  - place: Fig. 7
    quote: the value of  $C_0$  is not less than 3327.22 to make the system always profitable
    verdict: holds
    why: It is exact for one spare, the best number there.
  - place: Fig. 8
    quote: Three units should be taken as standby when the installation cost is less than 197.5.
    verdict: fails
    certainty: copy
    why: At the parameters in our copy one spare is best at any cost, also from 197.5 to 286.32, where the paper advises two.
  - place: Fig. 8
    quote: One unit should be taken as a standby if the installation cost is greater than 286.32.
    verdict: holds
    why: One spare is best there.
  - place: Fig. 9
    quote: One unit should be taken as a standby if  $C_2 < 28498.55$
    verdict: holds in part
    certainty: paper
    why: The cut-off is 28478.54. Above it two spares are best while there is a profit, as the paper says.
  - place: Fig. 9
    quote: the profit becomes negative if more than 2 units are used as standby
    verdict: holds in part
    certainty: paper
    why: Three spares still earn 166 at $C_2 = 28498.55$. They make a loss only above 34167.
  - place: Fig. 9
    quote: $C_2$  should not exceed 41851.85 for the system to be profitable
    verdict: holds
    why: It is exact for two spares.
  - place: Fig. 10
    quote: The value of  $\beta$  should be less than 0.694 for  $N=1$
    verdict: holds
    why: >-
      So do 0.327 and 0.19 for two and three spares. Slow activation pays only
      because the equations count it as up time (finding 2).
  - place: Section 5
    quote: The results match the results obtained by Batra and Taneja [1].
    verdict: cannot be tested
    why: We do not have that paper, and this one does not say which results were compared.
  - place: Section 5
    quote: the present study is more generalized, where the value of  $N$  may also be taken as  $\geq 3$
    verdict: holds in part
    certainty: paper
    why: The model and the recursions serve for any $N$. Eq. 14 needs its correction from $N = 4$ on.
  - place: Section 5
    quote: The cut-off values for revenue, the installation cost per unit, the repairman's visitation cost, the activation rate, and the failure rate have been obtained.
    verdict: holds in part
    certainty: copy
    why: >-
      The text gives none for the failure rate, though Fig. 4, which our copy lacks, may mark it. The
      profit is zero at $\lambda = 0.694$, 0.617 and 0.533 for one, two and three spares.
