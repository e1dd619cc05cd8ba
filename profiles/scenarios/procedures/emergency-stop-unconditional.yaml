format: 1
name: An unconditional emergency stop trips the train, and Start waits for the revocation
clauses: [3.10.2.3, 5.11.2.2]
tags: [emergency]
include: [common.yaml]
steps:
  - use: run-to
  - {rbc: {emergency_stop: {}}, outcome: accepted}
  - expect: [{message: 147, Q_EMERGENCYSTOP: 2}, {mode: TR, emergency_brake: true}]
  - expect: {in_order: [{message: 136, M_MODE: PT}, {message: 6}], within: 60 s}
  - expect: {emergency_brake: false}
  - expect_no: {button: start, for: 20 s}
  - rbc: {revoke_emergency_stop: {}}
  - expect: {button: start}
  - driver: start_mission
  - expect: {in_order: [{message: 132}, {message: 3}, {mode: FS}]}
