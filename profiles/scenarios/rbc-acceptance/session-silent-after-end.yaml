format: 1
name: Nothing follows message 39
clauses: [3.5.5.4]
tags: [acceptance, session]
include: common.yaml
steps:
  - caller: start
  - caller: terminate
  - expect: {message: 39, as: end}
  - title: The RBC is silent, though the connection stays
    clause: 3.5.5.4
    expect_no: {message: any, from: track, since: end, for: 20 s}
