format: 1
name: A train that cannot stop in time keeps its MA past the signal
clauses: [3.8.6.1]
tags: [signals]
include: [common.yaml]
steps:
  - {use: run-to, with: {place: 1200 m, speed: 120 km/h}}
  - mark: departure
  - {signal: {id: S1, aspect: stop}, outcome: rejected}
  - expect: {message: 138}
  - wait: {until: 1800 m}
  - use: never-braked
