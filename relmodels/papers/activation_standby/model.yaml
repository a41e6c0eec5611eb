# One working unit and N cold spares, each of which takes time to activate.
# Parveen, Singh and Taneja (2023). Their state S(2i) is down=i,working=1; S(2i-1) has working=0.
name: Cold standby with activation time
parameters:
  {N: 1, lambda: 0.1, mu: 0.2, beta: 0.3, C0: 1500, C1: 300, C2: 100, C3: 200, IC0: 100}
variables:
  down: {max: N + 1}
  working: {max: 1, initial: 1}
up: down <= N  # as in the paper's eq. 16-17, time in activation counts as up
transitions:
  - {when: working == 1, set: {down: down + 1, working: 0}, rate: lambda}
  - {when: working == 0 and down <= N, set: {working: 1}, rate: beta}
  - {when: working == 1 and down > 0, set: {down: down - 1}, rate: mu}
  - {when: down > N, set: {down: N, working: 1}, rate: mu}
measures:
  operating: {time_in: working == 1}
  activation: {time_in: working == 0 and down <= N}
  busy: {time_in: down > 0}
  visits: {count: [["down=0,working=1", "down=1,working=0"]]}
  profit: C0*availability - C1*busy - C2*visits - C3*activation - N*IC0
  # The paper's activation time (eq. 26) and its profit also count the failed state.
  paper_activation: {time_in: working == 0}
  paper_profit: C0*availability - C1*busy - C2*visits - C3*paper_activation - N*IC0
