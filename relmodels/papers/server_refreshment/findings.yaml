summary: >-
  The MTSF is right, and so are the trends that the paper reads from its tables. Two mean times in eq. 4 and the
  busy period need correcting, and with them every availability and profit in the tables. The first availability is 0.1033, not 0.2016.

notation:
  phi: ϕ
  mu1prime: \mu'_1
  mu2prime: \mu'_2
  p11via4: p_{1,1;4}
  p11via456: p_{1,1;4(56)}
  p21via765: p_{2,1;7(65)}
  q11via4: q_{1,1;4}
  q11via456: q_{1,1;4(56)}
  q21via765: q_{2,1;7(65)}
  availability: A_0
  busy: B_0^R(\infty)
  visits: R_0(\infty)
  paper_refreshments: T_0

quantities:
  mtsf: MTSF
  availability: availability
  busy: busy period
  visits: visits
  refreshments: refreshments
  profit: profit

tables:
  Table 2: {title: the MTSF against the repair rate, down: [theta], across: [lambda, mu, phi]}
  Table 3: {title: the availability against the repair rate, down: [theta], across: [lambda, mu, phi]}
  Table 3.4: {title: the profit against the repair rate, down: [theta], across: [lambda, mu, phi]}

findings:
  - id: mean-from-s1
    title: The mean time $\mu'_1$ has $\phi$ where $\theta$ belongs.
    certainty: paper
    size: >-
      In the first column at $\theta = 0.5$ it gives 1.734 for 1.908.
    says: >-
      With $\lambda = 0$ the system cannot fail, so $\mu'_1$ must equal the paper's $\mu_1$, and it does
      not. Eq. 9 and Table 3 use the printed form.
    formulas:
      - place: eq. 4
        symbol: mu1prime
        corrected: mu1prime = (theta*phi + lambda*(phi + mu))/(theta*phi*(theta + lambda + mu))
    adds_to: [Table 3, Table 3.4]

  - id: mean-from-s2
    title: The mean time $\mu'_2$ does not have the dimension of a time.
    certainty: paper
    size: >-
      With finding 1 it changes all 40 availabilities, which are printed at 0.98 to 2.07 times their values.
    says: >-
      Its numerator adds a product of two rates to a product of three, and with $\lambda = 0$ it does
      not equal $\mu_2$. Eq. 9 and all of Table 3 are obtained from the printed $\mu'_1$ and $\mu'_2$.
      With both corrected, the numerators of eq. 9, 11, 13 and 15 lose a factor $(\phi + \lambda + \mu)$,
      and their square bracket becomes

      $\begin{aligned} \Delta = {} & \lambda(\phi + \lambda)\{\theta\phi + \lambda(\phi + \mu)\}
      + \theta\phi(\theta + \lambda b)(\phi + \lambda) \\
      & + \lambda\mu\{\theta\phi + \lambda(\theta + \phi + \mu)\}. \end{aligned}$
    formulas:
      - place: eq. 4
        symbol: mu2prime
        corrected: mu2prime = (theta*phi + lambda*(theta + phi + mu))/(theta*phi*(phi + lambda))
        shown:
          printed: >-
            \mu'_2 = \dfrac{\theta\boxed{(\mu - \lambda)} + \lambda\boxed{(\phi + \mu)(\mu + \theta)}}
            {\boxed{\mu}(\phi + \lambda)}
          corrected: >-
            \mu'_2 = \dfrac{\theta\boxed{\phi} + \lambda\boxed{(\theta + \phi + \mu)}}
            {\boxed{\theta\phi}(\phi + \lambda)}
    consequences:
      - place: eq. 9
        symbol: availability
        corrected: >-
          availability = theta*phi*{theta*(phi + lambda) + lambda*(phi + lambda + mu)}/Delta;
          Delta = lambda*(phi + lambda)*{theta*phi + lambda*(phi + mu)}
          + theta*phi*(theta + lambda*b)*(phi + lambda) + lambda*mu*{theta*phi + lambda*(theta + phi + mu)}
        shown:
          printed: >-
            A_0 = \dfrac{\theta\phi\boxed{(\phi + \lambda + \mu)}\{\theta(\phi + \lambda) + \lambda(\phi + \lambda + \mu)\}}
            {\boxed{\begin{array}{l} [\lambda(\phi + \lambda)(\theta + \lambda + \mu)\{\theta\phi + \lambda(\phi + \mu)\} \\
            \quad + \theta\phi(\phi + \lambda + \mu)\{(\theta + \lambda b)(\phi + \lambda) \\
            \quad + \lambda\theta(\mu - \lambda) + \lambda^2(\phi + \mu)(\mu + \theta)\}] \end{array}}}
          corrected: >-
            A_0 = \dfrac{\theta\phi\{\theta(\phi + \lambda) + \lambda(\phi + \lambda + \mu)\}}{\boxed{\Delta}}
      - place: eq. 13
        symbol: visits
        corrected: visits = lambda*phi*theta^2*(phi + lambda)/Delta
        shown:
          printed: >-
            R_0(\infty) = \dfrac{\lambda\phi\theta^2(\phi + \lambda)\boxed{(\phi + \lambda + \mu)}}
            {\boxed{\begin{array}{l} [\lambda(\phi + \lambda)(\theta + \lambda + \mu)\{\theta\phi + \lambda(\phi + \mu)\} \\
            \quad + \theta\phi(\phi + \lambda + \mu)\{(\theta + \lambda b)(\phi + \lambda) \\
            \quad + \lambda\theta(\mu - \lambda) + \lambda^2(\phi + \mu)(\mu + \theta)\}] \end{array}}}
          corrected: R_0(\infty) = \dfrac{\lambda\phi\theta^2(\phi + \lambda)}{\boxed{\Delta}}
      - place: eq. 15
        symbol: paper_refreshments
        corrected: paper_refreshments = lambda*phi*theta*mu*(phi + lambda)*(theta + lambda + mu)/((theta + mu)*Delta)
        shown:
          printed: >-
            T_0 = \dfrac{\lambda\phi\theta\mu(\phi + \lambda)\boxed{(\phi + \lambda + \mu)}(\theta + \lambda + \mu)}
            {(\theta + \mu)\boxed{\begin{array}{l} [\lambda(\phi + \lambda)(\theta + \lambda + \mu)\{\theta\phi + \lambda(\phi + \mu)\} \\
            \quad + \theta\phi(\phi + \lambda + \mu)\{(\theta + \lambda b)(\phi + \lambda) \\
            \quad + \lambda\theta(\mu - \lambda) + \lambda^2(\phi + \mu)(\mu + \theta)\}] \end{array}}}
          corrected: >-
            T_0 = \dfrac{\lambda\phi\theta\mu(\phi + \lambda)(\theta + \lambda + \mu)}{(\theta + \mu)\boxed{\Delta}}
    values: [{item: Table 3}]

  - id: busy-period
    title: The numerator of the busy period has one rate too many.
    certainty: paper
    size: >-
      In the first column at $\theta = 0.5$, eq. 11 gives 0.649 for 0.524.
    says: >-
      Eq. 9 and 11 are both probabilities over one denominator, yet the numerator of eq. 9 is a product
      of five rates and that of eq. 11 of six. The paper defines the $W_i$ in words, as being busy
      “due to repairing of unit”, so the correction counts the time in which a repair is in progress. If the breaks in $S_5$ and $S_7$ counted too,
      the first profit would be 433.8 and not 654.9.
    formulas:
      - place: eq. 11
        symbol: busy
        corrected: busy = lambda*phi*{lambda*(lambda + phi + mu) + theta*(lambda + phi)*(1 + b)}/Delta
        shown:
          printed: >-
            B_0^R(\infty) = \dfrac{\begin{array}{l} \lambda\boxed{\theta(\phi + \lambda + \mu)(\phi + \mu)}
            \{\lambda(\lambda + \phi + \mu) \\ \quad + \boxed{\phi}(\lambda + \phi)(1 + b)\} \end{array}}
            {\boxed{\begin{array}{l} [\lambda(\phi + \lambda)(\theta + \lambda + \mu)\{\theta\phi + \lambda(\phi + \mu)\} \\
            \quad + \theta\phi(\phi + \lambda + \mu)\{(\theta + \lambda b)(\phi + \lambda) \\
            \quad + \lambda\theta(\mu - \lambda) + \lambda^2(\phi + \mu)(\mu + \theta)\}] \end{array}}}
          corrected: >-
            B_0^R(\infty) = \dfrac{\lambda\boxed{\phi}\{\lambda(\lambda + \phi + \mu)
            + \boxed{\theta}(\lambda + \phi)(1 + b)\}}{\boxed{\Delta}}
    adds_to: [Table 3.4]

  - id: profit-table
    title: The profit table departs from the paper's own formulas.
    certainty: paper
    size: >-
      All 40 profits change, and are printed at 0.80 to 1.78 times their values.
    says: >-
      Eq. 9, 11, 13, 15 and 16 as printed give none of its values. All are obtained when eq. 15 is
      multiplied by its square bracket, not divided by it, and eq. 11 has $\phi(\phi + 0.45)$ for
      $\theta(\phi + \mu)$. The corrected table uses findings 1 to 3, the count of eq. 14 as printed, and $a = 0.6$,
      which the paper does not state and Table 2 fixes.
    values: [{item: Table 3.4}]

  - id: stray-term
    title: The recursion for $A_1$ counts the move to $S_4$ twice.
    certainty: copy
    size: >-
      No result changes.
    says: >-
      By eq. 3 the other four moves already have probability 1, and no equation defines $A_4$. Eq. 9
      does not use the term, so only the typeset page can confirm it.
    formulas:
      - place: eq. 7
        symbol: A1
        corrected: A1 = M1 + q10*A0 + q12*A2 + q11via4*A1 + q11via456*A1
        shown:
          printed: >-
            \begin{aligned} A_1(t) = {} & M_1(t) + q_{10}(t) \otimes A_0(t) + q_{12}(t) \otimes A_2(t) \\
            & \boxed{+ q_{14}(t) \otimes A_4(t)} + q_{1,1,4}(t) \otimes A_1(t) \\
            & + q_{1,1,4}(56)(t) \otimes A_1(t) \end{aligned}
          corrected: >-
            \begin{aligned} A_1(t) = {} & M_1(t) + q_{10}(t) \otimes A_0(t) + q_{12}(t) \otimes A_2(t) \\
            & + q_{1,1,4}(t) \otimes A_1(t) + q_{1,1,4}(56)(t) \otimes A_1(t) \end{aligned}

  - id: sum-of-means
    title: The definition of $m_{ij}$ runs two equations together.
    certainty: copy
    size: >-
      No result changes.
    says: The integral is one $m_{ij}$, not their sum.
    formulas:
      - place: the notations
        symbol: m_ij
        shown:
          printed: \mu_i = \sum_j m_{ij} = \int t\,dQ_{ij}(t) = -q_{ij}'^*(0)
          corrected: \mu_i = \sum_j m_{ij}\boxed{,\quad m_{ij}} = \int t\,dQ_{ij}(t) = -q_{ij}'^*(0)

  - id: uncounted-breaks
    title: The count of refreshments leaves out those that start in $S_6$.
    certainty: reading
    size: Counting them would lower each profit by between 6 and 59.
    says: >-
      The paper lets the server tire again in $S_6$, and eq. 14 counts only the breaks that start in $S_1$ and $S_4$. That may be meant,
      so every number here keeps it. With every break,
      $T_0 = \lambda\phi\mu\{\theta(\phi + \lambda) + \lambda(\phi + \lambda + \mu)\}/\Delta$.

equations:
  - {place: the notations, about: "the $m_{ij}$ and their sum"}
  - {place: eq. 1, about: "$p_{ij}$ as the integral of $q_{ij}$", verdict: definition, why: It is the usual one.}
  - {place: eq. 2, about: "the $p_{ij}$"}
  - {place: eq. 3, about: "the sums of the $p_{ij}$"}
  - place: eq. 4
    about: the mean sojourn times
    why: $\mu_0$, $\mu_1$ and $\mu_2$ hold. In its first line we read $T$ as the time spent in $S_i$.
  - {place: eq. 5, about: the recursions for the time to failure, why: They hold for any laws.}
  - {place: eq. 6, about: the MTSF}
  - {place: eq. 7, about: the recursions for the availability, why: The other three lines hold for any laws.}
  - {place: eq. 8, about: "the $M_i(t)$", why: They hold for any laws.}
  - {place: eq. 9, about: the availability}
  - place: eq. 10
    about: the recursions for the busy period
    why: The paper defines the $W_i$ in words and gives no formula, so we supply them.
  - {place: eq. 11, about: the busy period}
  - {place: eq. 12, about: the recursions for the visits, why: They hold for any laws.}
  - {place: eq. 13, about: the visits per unit time}
  - {place: eq. 14, about: the recursions for the refreshments, why: "The line for $T_1$ defines what is counted. The other three hold."}
  - {place: eq. 15, about: the refreshments per unit time}
  - {place: eq. 16, about: the profit, verdict: definition, why: We use it with the paper's four costs.}

conclusions:
  - place: the abstract
    quote: The time to take refreshment and repair activity follows negative exponential distribution whereas the distributions of unit and server failure are taken as arbitrary
    verdict: holds in part
    certainty: paper
    why: >-
      The paper's notations and eq. 8 have it the other way round: the failure rates $\lambda$ and $\mu$ are
      constant, and $f$ and $g$ are arbitrary. Its results then take all four as exponential.
  - place: Table 2
    quote: MTSF having increasing trend with respect to increasing repair rate
    verdict: holds
    why: It rises in all four columns.
  - place: Table 2
    quote: as the server failure rate (μ) decreases, values of MTSF in the table increase
    verdict: holds
    why: They do in every row.
  - place: Table 2
    quote: whenever treatment rate (ϕ) decreases, values of MTSF in the table decrease
    verdict: holds
    why: They do in every row.
  - place: Table 2
    quote: whenever the unit failure rate (λ) decreases, values of MTSF in sharply increase
    verdict: holds
    why: They rise by more than a third.
  - place: Table 3
    quote: availability keeps on increasing with respect to repair rate
    verdict: holds
    why: It rises in all four corrected columns.
  - place: Table 3
    quote: as server failure (μ) decrease, values in the table increase
    verdict: holds
    why: So do the corrected values.
  - place: Table 3
    quote: as treatment rate (ϕ) decreases, values in the table also decrease
    verdict: holds
    why: So do the corrected values.
  - place: Table 3
    quote: whenever rate of unit failure (λ) decreases from .55 to .45 then the values availability in the fourth column
    verdict: holds in part
    certainty: copy
    why: The availability does rise, but the fourth column is for $\lambda = .40$, as its heading says.
  - place: Table 3.4
    quote: profit is also increasing with increasing repair rate (θ) from 0.1 to 1.0
    verdict: holds
    why: It rises in all four corrected columns.
  - place: Table 3.4
    quote: decrease in value of server failure rate (μ) causes increase in values of profit function
    verdict: holds
    why: The printed row for $\theta = 0.1$ is an exception, which the correction removes.
  - place: Table 3.4
    quote: decrease in treatment rate (ϕ) causes decrease in the values of profit
    verdict: holds
    why: Here too the correction removes an exception at $\theta = 0.1$.
  - place: Table 3.4
    quote: sharp increase in the values of profit whenever unit failure rate (λ) is reduced from .55 to .40
    verdict: holds
    why: The corrected profit rises by more than 16% in every row.
  - place: the conclusion
    quote: The idea to make refreshment available to the server (whenever required) enhances the efficiency of the server
    verdict: cannot be tested
    why: The model has no tired server who works on, so it cannot compare taking a break with skipping one.
  - place: the conclusion
    quote: having check on sever failure is more beneficial and economical
    verdict: holds
    why: A lower $\mu$ raises all three measures. The model puts no cost on the check.
  - place: the conclusion
    quote: provision of refreshment is also significant to make the system profitable
    verdict: holds
    why: The profit rises with the rate $\phi$ of refreshment.
  - place: the conclusion
    quote: the system can be made more efficient and lucrative by increasing repair, having check on server failure, failure of unit and providing refreshment
    verdict: holds
    why: Each of the four raises all three measures in the corrected tables.
  - place: the conclusion
    quote: The study has its utility in water supply boosting station, power generation station with standby reservoirs
    verdict: cannot be tested
    why: The paper has no data from such a station.
  - place: the conclusion
    quote: there is possibility to make progress in the availability and profit of the system by removing condition on server failure in case of standby unit
    verdict: fails
    certainty: reading
    why: >-
      We read this as allowing breaks during the repair of the standby unit. They lower the availability and the profit
      in every cell of the tables; in the first column at $\theta = 0.5$, the availability falls from 0.4107 to 0.3912.
