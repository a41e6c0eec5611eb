# N like units run together, and k are enough. Failed units wait for one of `crew` repairmen.
# Nothing fails while the system is down. Try --set N=6, or --vary N=2:8:7 --maximize profit.
name: k-out-of-N with a crew
parameters: {N: 4, k: 2, crew: 2, lambda: 1e-3, mu: 0.05, revenue: 1000, upkeep: 1}
variables:
  down: {max: N}
up: N - down >= k
transitions:
  - {when: N - down >= k and down < N, set: {down: down + 1}, rate: (N - down)*lambda}
  - {when: down > 0, set: {down: down - 1}, rate: "min(down, crew)*mu", event: repair}
measures:
  busy: {time_in: down > 0}
  waiting: {mean: "max(down - crew, 0)"}
  repairs: {count: repair}
  profit: revenue*availability - upkeep*N
