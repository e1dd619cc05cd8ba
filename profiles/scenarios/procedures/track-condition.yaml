format: 1
name: A track condition is announced, shown and ended
clauses: [3.12.1, 5.18.4]
tags: [track]
include: [common.yaml]
steps:
  - use: run-to
  - rbc: {track_condition: {kind: non_stopping, from: 1200 m, to: 1500 m}}
  - expect: {symbol: TC11, at: 500 m .. 1200 m, within: 60 s}
  - expect: {symbol: TC10, within: 60 s}
  - wait: {until: 1800 m}
  - expect_no: {symbol: [TC10, TC11], for: 1 s}
