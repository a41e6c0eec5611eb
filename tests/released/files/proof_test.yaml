# Two like channels guard a plant, and either is enough (1oo2). Times are in hours.
name: Two channels with proof tests
parameters:
  lambda_D: 5e-7        # rate of dangerous faults in one channel
  DC: 0.9               # the share of them that diagnostics detect at once
  beta: 0.02            # the share of hidden faults that strike both channels
  beta_D: beta/2        # the same for detected faults
  T: 8760               # time between proof tests
  mu: 1/8               # repair rate of each channel
  lambda_DD: DC*lambda_D
  lambda_DU: (1 - DC)*lambda_D
clocks:
  test: {distribution: deterministic, value: T, calendar: true}
states: [WW, WR, WH, RR, RH, HH]    # a channel Works, is in Repair, or has a Hidden fault
initial: WW
up: [WW, WR, WH]
transitions:
  - {from: WW, to: WR, rate: 2*(1 - beta_D)*lambda_DD}
  - {from: WW, to: WH, rate: 2*(1 - beta)*lambda_DU}
  - {from: WW, to: RR, rate: beta_D*lambda_DD}
  - {from: WW, to: HH, rate: beta*lambda_DU}
  - {from: WR, to: RR, rate: lambda_DD}
  - {from: WR, to: RH, rate: lambda_DU}
  - {from: WH, to: RH, rate: lambda_DD}
  - {from: WH, to: HH, rate: lambda_DU}
  - {from: WR, to: WW, rate: mu}
  - {from: RR, to: WR, rate: 2*mu}
  - {from: RH, to: WH, rate: mu}
  - {from: WH, to: WR, clock: test}
  - {from: RH, to: RR, clock: test}
  - {from: HH, to: RR, clock: test}
measures:
  pfd: 1 - availability   # the mean probability of failure on demand
