format: 1
name: A signal put to danger in good time shortens the MA
clauses: [3.8.6.1]
tags: [signals]
include: [common.yaml]
steps:
  - use: run-to
  - mark: departure
  - {signal: {id: S2, aspect: stop}, outcome: granted}
  - expect: {in_order: [{message: 9}, {message: 137}]}
  - wait: {until: standstill}
  - expect: [{position: 2900 m .. 3000 m}, {decision: withheld, by: track, text: S2}]
  - signal: {id: S2, aspect: clear}
  - expect: [{message: 3}, {position: 3200 m, within: 60 s}]
  - use: never-braked
