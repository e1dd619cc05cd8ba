format: 1
name: From level 2 into level 0
clauses: [5.10.3.6, 5.10.4.1]
tags: [levels]
include: [common.yaml]
line: mainline
train: {start: 94500 m}
steps:
  - use: start
  - expect: {symbol: LE06}
  - mark: departure
  - drive: {}
  - title: The driver acknowledges from 200 m before the border, by the max safe front end
    expect: {symbol: LE07, at: 95750 m .. 95810 m, within: 120 s}
  - expect: {message: 136, M_LEVEL: 0, M_MODE: UN, at: 96 km, within: 30 s}
  - title: The session ends when the min safe rear end has left
    expect: {message: 24, packet: 42, Q_RBC: 0, at: 96200 m .. 96240 m, within: 30 s}
  - expect: {in_order: [{message: 156}, {message: 39}]}
  - use: never-braked
