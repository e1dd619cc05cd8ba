format: 1
name: An order to call another RBC ends the present session
clauses: [3.5.3.4, 3.5.3.5.2, 3.18.3.4, 3.5.5.1]
tags: [sessions]
include: [common.yaml]
line:
  base: demo
  rbcs: [{nid_rbc: 45, from: 0 m}, {nid_rbc: 46, from: 4300 m}]
  rbc_settings: {ma_length: 1 km}
steps:
  - use: start
  - rbc: {establish_session: {nid_rbc: 46}}
  - expect: {in_order: [{message: 156, unit: 45}, {message: 39, unit: 45}]}
  - expect: {in_order: [{message: 155, unit: 46}, {message: 159, unit: 46}, {message: 129, unit: 46}]}
  - wait: 5 s
  - {rbc: {end_session: {}}, outcome: terminated}
  - expect: [{message: 156, unit: 46}, {connected: false}]
  - expect_no: {message: 155, for: 20 s}
