format: 1
name: The operator orders a handover short of the line's own border
clauses: [3.15.1.3.1, 5.15.1.4]
tags: [handover]
include: [common.yaml]
line:
  base: demo
  rbcs: [{nid_rbc: 45, from: 0 m}, {nid_rbc: 46, from: 5500 m}]
  rbc_settings: {ma_length: 2 km}
steps:
  - use: run-to
  - mark: departure
  - rbc: {handover: {nid_rbc: 46, at: 900 m}}
  - expect: {message: 159, unit: 46}
  - expect: {message: 156, unit: 45, at: 1100 m .. 1130 m, within: 60 s}
  - expect: {message: 3, unit: 46}
  - wait: {until: 3200 m}
  - use: never-braked
