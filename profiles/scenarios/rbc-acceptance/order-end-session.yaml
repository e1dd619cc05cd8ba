format: 1
name: An order to terminate leads to message 39
clauses: [3.5.3.5, 3.5.5.2 b)]
tags: [acceptance, orders, hook]
include: common.yaml
steps:
  - use: wake-up
  - wait: 2 s
  - rbc: {end_session: {}}
  - {clause: 3.5.3.5, expect: {message: any, from: track, packet: 42, Q_RBC: 0, within: $patience}}
  - use: terminated
