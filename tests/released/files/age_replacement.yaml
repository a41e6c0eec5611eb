# A part wears out. It is replaced when it fails, or at age T if it lasts that long.
name: Age replacement
parameters: {T: 600, planned_cost: 200, failure_cost: 1500}
clocks:
  life: {distribution: weibull, shape: 2.5, scale: 1000}
  limit: {distribution: deterministic, value: T}
states: [working, planned, broken]
initial: working
up: [working]
failed: [broken]        # a planned stop is down time, but no failure
transitions:
  - {from: working, to: broken, clock: life}
  - {from: working, to: planned, clock: limit}
  - {from: planned, to: working, rate: 1/2}
  - {from: broken, to: working, rate: 1/24}
measures:
  replacements: {count: [[working, planned]]}
  failures: {count: [[working, broken]]}
  cost: planned_cost*replacements + failure_cost*failures
