# Four like units run together, and two are enough. There are two repairmen.
# A state is the number of failed units. Nothing fails while the system is down.
name: 2-out-of-4 with two repairmen
parameters: {lambda: 1e-3, mu: 0.05}
states: [0, 1, 2, 3]
initial: 0
up: [0, 1, 2]
transitions:
  - {from: 0, to: 1, rate: 4*lambda}
  - {from: 1, to: 2, rate: 3*lambda}
  - {from: 2, to: 3, rate: 2*lambda}
  - {from: 1, to: 0, rate: mu}
  - {from: 2, to: 1, rate: 2*mu}
  - {from: 3, to: 2, rate: 2*mu}
measures:
  outages: {count: [[2, 3]]}
  mean_outage: (1 - availability)/outages
