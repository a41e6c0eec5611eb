# A file lies in 20 shards on 20 disks, and any 17 restore it. Times are in years.
# A state is the number of failed disks. A rebuild starts at the first fault, and restores all.
name: An array of 17 + 3 disks
parameters: {lambda: 0.00405, days: 6.5}
clocks:
  rebuild: {distribution: deterministic, value: days/365}
states: [0, 1, 2, 3, lost]
initial: 0
up: [0, 1, 2, 3]
transitions:
  - {from: 0, to: 1, rate: 20*lambda}
  - {from: 1, to: 2, rate: 19*lambda}
  - {from: 2, to: 3, rate: 18*lambda}
  - {from: 3, to: lost, rate: 17*lambda}
  - {from: 1, to: 0, clock: rebuild}
  - {from: 2, to: 0, clock: rebuild}
  - {from: 3, to: 0, clock: rebuild}
measures:
  risk: unreliability(1)
