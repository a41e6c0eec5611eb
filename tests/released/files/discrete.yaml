# A machine is looked at once a day. It wears before it fails, and wear may be caught in time.
name: Daily check of a wearing machine
time: discrete
parameters: {wear: 0.05, fail: 0.2, catch: 0.3, mend: 0.5}
states: [good, worn, failed]
initial: good
up: [good, worn]
transitions:            # what is left of 1 stays in the state
  - {from: good, to: worn, probability: wear}
  - {from: worn, to: failed, probability: fail}
  - {from: worn, to: good, probability: (1 - fail)*catch}
  - {from: failed, to: good, probability: mend}
measures:
  services: {count: [[worn, good]]}
