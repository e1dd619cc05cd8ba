format: 1
name: The operator orders a change of level
clauses: [5.10.1.5, 5.10.2.4]
tags: [levels]
include: [common.yaml]
steps:
  - use: run-to
  - title: The train has no national system 9, so it takes the next level of the table
    rbc: {level_transition: {levels: [NTC, L0], nid_ntc: 9, at: 1200 m}}
  - expect: {symbol: LE06}
  - expect: {level: L0, at: 1200 m, within: 60 s}
  - expect: [{mode: UN}, {message: 156, within: 30 s}]
