summary: >-
  The printed MTSF does not follow from the paper's recursions: at our values it is 25 where they give 270. The repairman's busy period leaves out a state.
  Two working units fail at the rate of one, which nearly triples the MTSF. Three long results cannot be read in our copy, and their right forms are given.

quantities:
  mtsf: MTSF
  availability: availability
  machine_busy: machine busy
  repairman_busy: repairman busy
  profit: profit

notation:
  p465: p_{4^{(6)}5}
  m465: m_{4^{(6)}5}
  q465: q_{4^{(6)}5}
  p565: p_{5^{(6)}5}
  m565: m_{5^{(6)}5}
  q565: q_{5^{(6)}5}
  mu4prime: \mu'_4
  mu5prime: \mu'_5
  N1: N_1(0)
  N2: N_2(0)
  D1: D_1'(0)

findings:
  - id: two-signs
    title: Two signs in $D(s)$ are reversed, and the numerator of the MTSF does not follow.
    certainty: paper
    size: At our values the printed forms give an MTSF of 25, or 206 with $D(s)$ mended. It is 269.9.
    says: >-
      Failure is certain, so $N(0)/D(0)$ must be 1. With the printed signs it is 0.121 at our values: $\lambda = 0.1$, $\alpha = 0.05$,
      $\gamma = 0.5$ and $h = 0.25$. The paper's $D'(0) - N'(0)$ carries the signs on, for its coefficient of $m_{12}$ is exactly what they give.

      Most of its other coefficients follow from neither $D(s)$, so we give the numerator anew. The MTSF is that over the corrected $D(0)$. Our copy has lost one sign
      in the numerator, at a line break. We show a plus; with a minus the MTSF still rounds to 25 and 206.
    formulas:
      - place: MTSF (transform)
        symbol: D
        left: D(s)
        corrected: >-
          D = q24*q42 + q42*q13*q21*q34 - q42*q13*q31*q24 + q13*q31 - 1 + q12*q21
          + q01*q10 - q01*q10*q24*q42
      - place: MTSF (numerator)
        symbol: slope
        corrected: >-
          slope = -mu0*[(1 - p13*p31)^2 - p10*(p12 + p13*p31*p34)] - mu1*[1 - p13*p31 + p12 + p13*p31*p34]
          - mu3*p13*[1 - p13*p31 + p12 + p34]
        shown:
          printed: >-
            \begin{aligned} &D'(0) - N'(0) = \\
            &\quad \mu_0 [p_{10}p_{13}p_{31} - p_{10} - p_{12} - p_{12}p_{13}p_{34} - p_{12}p_{13}p_{34}p_{31} - p_{13}p_{24}^2] \\
            &\quad + m_{10} [p_{12} - p_{13}p_{24}^2] + m_{12} [p_{10} - 2p_{12} - p_{13}p_{34} - p_{13}p_{34}p_{31}] \\
            &\quad + m_{13} [p_{10}p_{13}p_{34} + 2p_{13}p_{24}^2 + p_{10}p_{31} - p_{12}p_{13}p_{34} - p_{24}^2 - p_{12}p_{34}] \\
            &\quad + m_{31} [p_{10}p_{13}p_{34} + 2p_{13}^2p_{31} + p_{10}p_{31} \boxed{+} p_{12}p_{13}p_{34}] \\
            &\quad + m_{34} [p_{10}p_{13}p_{31} - p_{12}p_{13}p_{34} - 2p_{13}p_{34} - p_{12}p_{13}] \end{aligned}
          corrected: >-
            \begin{aligned} &D'(0) - N'(0) = \\ &\quad \boxed{\begin{array}{l} -\mu_0 [(1 - p_{13}p_{31})^2 - p_{10}(p_{12} + p_{13}p_{31}p_{34})] \\
            - \mu_1 [1 - p_{13}p_{31} + p_{12} + p_{13}p_{31}p_{34}] \\
            - \mu_3 p_{13} [1 - p_{13}p_{31} + p_{12} + p_{34}] \end{array}} \end{aligned}

  - id: time-in-s6
    title: The repairman's time in $S_6$ is left out.
    certainty: paper
    size: >-
      At our values his busy period is 0.0330 without it, and 0.0394 with it.
    says: >-
      The paper's kernel has the machine under repair in $S_6$, on the way from $S_4$ and from $S_5$,
      but its free terms count only $S_3$ and $S_4$. From $S_4$ the repair lasts not $\mu_4$ but $\bar h$, the mean of
      $h(t)$: the paper's particular case has $m_{42} + m_{4^{(6)}5} = 1/h$. We write the free terms without an integral sign.
    formulas:
      - place: Busy Period of Repairman (free terms)
        symbol: V4_t
        corrected: V4_t = H_bar(t)
        shown:
          printed: V_4(t) = \int_0^t \boxed{e^{-\lambda t}} \bar{H}(t) \, d(t)
          corrected: V_4(t) = \bar{H}(t)
      - place: Busy Period of Repairman (recursions)
        symbol: Bp'5
        corrected: Bp'5 = V5 + q52*Bp'2 + q565*Bp'5
        shown:
          printed: Bp'_5(t) = q_{52}(t) \odot Bp'_2(t) + q_{5^{(6)}5}(t) \odot Bp'_5(t)
          corrected: >-
            \begin{aligned} Bp'_5(t) &= \boxed{\alpha e^{-\alpha t} \bar{G}(t) \odot \bar{H}(t) + {}} \\
            &\quad q_{52}(t) \odot Bp'_2(t) + q_{5^{(6)}5}(t) \odot Bp'_5(t) \end{aligned}
    consequences:
      - place: Busy Period of Repairman (limit)
        symbol: repairman_busy
        corrected: >-
          repairman_busy = (N3 + (h_mean - mu4)*p13*p52*(p12 + p34 - p12*p34)
          + h_mean*p565*(p12^2 + p13*p34*(p12 + p34 + p12*p31)))/D1
        shown:
          printed: Bp'_0 = \cdots = \dfrac{N_3(0)}{D_1'(0)}
          corrected: >-
            \begin{aligned} Bp'_0 &= \dfrac{N_3(0) \boxed{+ (\bar{h} - \mu_4) w_4 + \bar{h} p_{5^{(6)}5} w_5}}{D_1'(0)} \\
            w_4 &= p_{13}p_{52}(p_{12} + p_{34} - p_{12}p_{34}) \\
            w_5 &= p_{12}^2 + p_{13}p_{34}(p_{12} + p_{34} + p_{12}p_{31}) \end{aligned}

  - id: one-rate
    title: Two working units fail at the rate of one.
    certainty: paper
    size: At our values the MTSF is 269.9 by the equations, and 92.6 by the words.
    says: >-
      The notations define $\lambda$ as the “Constant failure rate of a unit”, and two units work in $S_0$, $S_1$ and $S_3$. The kernel
      has $\lambda$ there, not $2\lambda$, just as in $S_2$ and $S_4$, where one works.

      The paper does not show which it means. Our corrections follow its equations.

  - id: partly-up
    title: The availability counts one partly up state and not the other.
    certainty: paper
    size: At our values it is 0.973, against 0.984 with both and 0.938 with neither.
    says: >-
      The paper says that “S2 and S4 are in partial up-state”. If that is available, $Av_4(t)$ needs
      the term $M_4(t) = e^{-\lambda t} \bar H(t)$. If it is not, $Av_2(t)$ should lose $M_2(t)$.

      Here too our corrections follow its equations.

  - id: return-to-s5
    title: The probability of a return to $S_5$ is $1 - g^*(\alpha)$.
    certainty: copy
    size: >-
      No result carries it on.
    says: >-
      It must add up to 1 with $p_{52} = g^*(\alpha)$. The paper's particular case,
      $\alpha/(\alpha + \gamma)$, is right.
    formulas:
      - place: Transition Probabilities (limits)
        symbol: p565
        corrected: p565 = [1 - g_star(alpha)]

  - id: misplaced-m21
    title: $m_{21}$ equals $m_{10}$, not $m_{01}$.
    certainty: copy
    size: >-
      No result carries it on.
    says: The paper gives $dQ_{21}$ and $dQ_{10}$ the same form, and its particular case has $m_{10} = m_{21}$.
    formulas:
      - place: Mean Sojourn Times (moves)
        symbol: m01
        corrected: m01 = 1/lambda; m10 = m21 = -g_star_1(alpha + lambda)
        shown:
          printed: m_{01} \boxed{= m_{21}} = \frac{1}{\lambda}, \quad m_{10} = -[g^*(\alpha + \lambda)]'
          corrected: m_{01} = \frac{1}{\lambda}, \quad m_{10} \boxed{= m_{21}} = -[g^*(\alpha + \lambda)]'

  - id: lost-squares
    title: Three squares are missing from $N_3(0)$.
    certainty: copy
    size: >-
      No other result depends on it.
    says: With them it solves the printed recursions exactly, and so gives the time in $S_3$ and $S_4$.
    formulas:
      - place: Busy Period of Repairman (numerator)
        symbol: N3
        corrected: >-
          N3 = mu3*[(p12*p13 - p12*p13*p565)
          + (-p13^2*p31 + p13^2*p31*p565 - p13^2*p52*p34 + p13 - p13*p565 - p13*p52*p12)
          + (p13*p34 - p13*p34*p565 - p13*p52*p12*p34)]
        shown:
          printed: >-
            \begin{aligned} N_3(0) &= \mu_3 [(p_{12}p_{13} - p_{12}p_{13}p_5^{(6)}) \\
            &\quad + (-\boxed{p_{13}}p_{31} + \boxed{p_{13}}p_{31}p_5^{(6)} - \boxed{p_{13}}p_{52}p_{34} \\
            &\qquad + p_{13} - p_{13}p_5^{(6)} - p_{13}p_{52}p_{12}) \\
            &\quad + (p_{13}p_{34} - p_{13}p_{34}p_5^{(6)} - p_{13}p_{52}p_{12}p_{34})] \end{aligned}
          corrected: >-
            \begin{aligned} N_3(0) &= \mu_3 [(p_{12}p_{13} - p_{12}p_{13}p_5^{(6)}) \\
            &\quad + (-\boxed{p_{13}^2}p_{31} + \boxed{p_{13}^2}p_{31}p_5^{(6)} - \boxed{p_{13}^2}p_{52}p_{34} \\
            &\qquad + p_{13} - p_{13}p_5^{(6)} - p_{13}p_{52}p_{12}) \\
            &\quad + (p_{13}p_{34} - p_{13}p_{34}p_5^{(6)} - p_{13}p_{52}p_{12}p_{34})] \end{aligned}

  - id: lost-bar
    title: A bar is missing from $G$.
    certainty: copy
    size: >-
      No result carries it on.
    says: The machine fails while the repair is unfinished. The paper's particular case follows with the bar.
    formulas:
      - place: Transition Probabilities (kernel from S5)
        symbol: q56(t)
        corrected: q56(t) = alpha*exp(-alpha*t)*G_bar(t)
        shown:
          printed: dQ_5^{(6)} = \int_0^t (\alpha e^{-\alpha t} \boxed{G}(t) \odot h(t)) \, dt
          corrected: dQ_5^{(6)} = \int_0^t (\alpha e^{-\alpha t} \boxed{\bar{G}}(t) \odot h(t)) \, dt

  - id: one-sign
    title: A sign in $m_{4^{(6)}5}$ is reversed.
    certainty: copy
    size: >-
      No result carries it on.
    says: The paper's particular case follows from the right sign.
    formulas:
      - place: Mean Sojourn Times (moves)
        symbol: m465
        corrected: m465 = -h_star_1(0) + h_star_1(lambda)
        shown:
          printed: m_{4^{(6)}5} = -[h^*(0)]' \boxed{-} [h^*(\lambda)]'
          corrected: m_{4^{(6)}5} = -[h^*(0)]' \boxed{+} [h^*(\lambda)]'

  - id: lambda-for-gamma
    title: $\lambda$ stands for $\gamma$ in $p_{52}$ and $m_{52}$.
    certainty: copy
    size: >-
      No result carries it on.
    says: No unit works in $S_5$, and the paper's general forms have no $\lambda$. Text taken from a PDF can confuse the two letters.
    formulas:
      - {place: Particular Cases (probabilities), symbol: p52, corrected: p52 = gamma/(alpha + gamma)}
    consequences:
      - {place: Particular Cases (moves), symbol: m52, corrected: m52 = gamma/(alpha + gamma)^2}

  - id: restarts
    title: A repair starts anew when another unit fails.
    certainty: reading
    size: Exponential times hide this. With fixed times, at our means, the MTSF is 207 with the restarts and 328 without.
    says: >-
      The notations have a symbol for “Repair of failed unit continuous from previous state”, but the kernel takes $S_2$ and $S_5$ as regenerative,
      so no such repair goes on. Our copy lacks the diagram, which would show where the symbol stands.

  - id: integral-signs
    title: The free terms are written with an integral sign.
    certainty: reading
    size: No result changes.
    says: >-
      $Av_0(t)$ is a probability that starts at 1, so $M_0(0)$ must be 1. We read all the $M_i$, $U_i$
      and $V_i$ as their integrands, whose integrals are the $\mu_i$ of the paper's results.

equations:
  - place: Transition Probabilities (kernel)
    about: eleven direct $dQ_{ij}$
    why: The list has no $dQ_{52}$, whose integrand is $e^{-\alpha t} g(t)$.
  - place: Transition Probabilities (kernel from S4)
    about: $dQ_{4(6)5}$
    verdict: holds
    why: Its convolution $\lambda e^{-\lambda t} \odot 1$ is $1 - e^{-\lambda t}$.
  - {place: Transition Probabilities (kernel from S5), about: "$dQ_5^{(6)}$"}
  - {place: Transition Probabilities (definition), about: '$p_{ij} = dQ_{ij}(\infty)$', verdict: definition}
  - {place: Transition Probabilities (limits), about: "the $p_{ij}$"}
  - {place: Transition Probabilities (relations), about: "eight relations between the $p_{ij}$"}
  - {place: Mean Sojourn Times (stays), about: the $\mu_i$}
  - {place: Mean Sojourn Times (moves), about: "the $m_{ij}$", why: "The list has no $m_{5^{(6)}5}$."}
  - {place: Mean Sojourn Times (relations), about: "two sums of the $m_{ij}$"}
  - {place: MTSF (recursions), about: the $\pi_i(t)$}
  - {place: MTSF (transform), about: $N(s)$ and $D(s)$, why: $N(s)$ holds.}
  - place: MTSF (limit)
    about: $[D'(0) - N'(0)]/D(0)$
    verdict: holds
    why: It gives the MTSF once $D(s)$ and the numerator are corrected.
  - place: MTSF (numerator)
    about: $D'(0) - N'(0)$
    why: Our copy has lost a sign in the coefficient of $m_{31}$. It differs with either.
  - {place: Availability (recursions), about: the $Av_i(t)$, why: They leave out $S_4$.}
  - {place: Availability (free terms), about: the $M_i(t)$, why: The integrands hold.}
  - place: Availability (transform)
    about: $N_1(s)/D_1(s)$
    verdict: definition
    why: The paper does not print $N_1(s)$ or $D_1(s)$.
  - {place: Availability (limit), about: $N_1(0)/D_1'(0)$, verdict: holds, why: The chapter takes this limit with the right numerator and denominator.}
  - place: Availability (numerator)
    about: $N_1(0)$
    verdict: unreadable
    why: It has factors $s^{(6)5}$, and the coefficient of $\mu_1$ lacks a term that no power restores.
    right: [N1, w1, w2]
  - place: Availability (denominator)
    about: $D_1'(0)$
    verdict: unreadable
    why: >-
      We read $p_{213}$ and $p_{231}$ as squares. But its first bracket never closes, it multiplies two
      mean times, and it has no $m_{5^{(6)}5}$.
    right: [D1, w4, w5]
  - {place: Busy Period of ARM (recursions), about: the $Bp_i(t)$}
  - {place: Busy Period of ARM (free terms), about: the $U_i(t)$, why: We read them as their integrands.}
  - place: Busy Period of ARM (transform)
    about: $N_2(s)/D_1(s)$
    verdict: definition
    why: The paper does not print $N_2(s)$.
  - {place: Busy Period of ARM (limit), about: $N_2(0)/D_1'(0)$, verdict: holds, why: The chapter takes this limit with the right numerator and denominator.}
  - place: Busy Period of ARM (numerator)
    about: $N_2(0)$
    verdict: unreadable
    why: Its coefficient of $\mu_1$ is that of $N_1(0)$, with the same faults.
    right: [N2]
  - {place: Busy Period of Repairman (recursions), about: the $Bp'_i(t)$}
  - {place: Busy Period of Repairman (free terms), about: the $V_i(t)$, why: The integrand of $V_3$ holds.}
  - place: Busy Period of Repairman (transform)
    about: $N_3(s)/D_1(s)$
    verdict: definition
    why: The paper does not print $N_3(s)$.
  - {place: Busy Period of Repairman (limit), about: $N_3(0)/D_1'(0)$}
  - {place: Busy Period of Repairman (numerator), about: $N_3(0)$, why: "We read $p_5^{(6)}$ as $p_{5^{(6)}5}$."}
  - place: Profit Function
    about: $P = r_1 Av_0 - C_1 Bp_0$
    verdict: definition
    why: We take $r_1$ for the revenue per unit of up time. The repairman costs nothing in it.
  - place: Particular Cases (laws)
    about: $g(t)$ and $h(t)$
    verdict: definition
    why: The text calls them negative binomial. The printed densities are exponential.
  - {place: Particular Cases (probabilities), about: "the $p_{ij}$"}
  - place: Particular Cases (last probability)
    about: $p_{2^{(5)}2} = \lambda/(\lambda + i)$
    verdict: unreadable
    why: The paper does not define $i$, and its kernel has no such path.
  - {place: Particular Cases (stays), about: the $\mu_i$}
  - {place: Particular Cases (moves), about: "the $m_{ij}$"}

conclusions:
  - place: Conclusion
    quote: the Failure Rate (λ) increases, MTSF and Availability of the System are decrease
    verdict: holds
    why: With exponential repairs both fall, at all values of the rates. Our copy lacks the graphs and tables that the sentence cites.
  - place: Conclusion
    quote: by fixing the target Availability, we can provide the repair rate for optimum solution
    verdict: holds
    why: >-
      With exponential repairs the availability rises from 0 to 1 with $\gamma$, so each target has one
      least repair rate. At our values, 0.99 needs $\gamma = 0.921$.
  - place: Conclusion
    quote: Further results can also be apply to find the Waiting Time of Units and Number of Server's visits.
    verdict: cannot be tested
    why: It proposes further work, and states no result.
