format: 1
name: A conditional emergency stop becomes the EOA until it is revoked
clauses: [3.10.2.2, 3.10.2.4, 3.10.2.6, 3.10.3]
tags: [emergency]
include: [common.yaml]
steps:
  - use: run-to
  - {rbc: {emergency_stop: {at: 1500 m, id: 3}}, outcome: accepted}
  - expect: [{message: 147, NID_EM: 3, Q_EMERGENCYSTOP: 0}, {text: Emergency stop}]
  - wait: {until: standstill}
  - expect: {mode: FS, position: 1400 m .. 1500 m}
  - expect_no: {message: 3, for: 30 s}
  - {rbc: {revoke_emergency_stop: {id: 3}}, outcome: acknowledged}
  - expect: [{message: 3}, {text: {not: Emergency stop}}]
  - expect: {position: 1700 m, within: 60 s}
