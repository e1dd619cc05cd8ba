format: 1
name: From level 0 into level 2
clauses: [5.10.3.2, 5.10.1.3]
tags: [levels]
include: [common.yaml]
line: mainline
train: {start: 1500 m}
steps:
  - driver: start_mission
  - expect: {mode: UN, level: L0}
  - mark: departure
  - drive: {}
  - expect: {message: 155, at: 2000 m .. 2040 m, within: 90 s}
  - expect: {in_order: [{message: 129}, {message: 8}, {message: 3, packet: 41}]}
  - expect: {symbol: LE12, mode: UN}
  - expect: {message: 136, M_LEVEL: 3, M_MODE: FS, at: 4 km, within: 120 s}
  - use: never-braked
