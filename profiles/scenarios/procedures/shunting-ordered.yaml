format: 1
name: A mode profile takes the train into Shunting, which ends its mission
clauses: [5.7.3, 5.5.2.3.1]
tags: [modes]
include: [common.yaml]
steps:
  - use: start
  - rbc: {mode_profile: {mode: SH, from: 600 m, to: 900 m, ack_distance: 200 m}}
  - drive: {speed: 25 km/h}
  - expect: {symbol: MO02, at: 400 m, within: 60 s}
  - expect: {in_order: [{message: 150, M_MODE: SH}, {message: 24, packet: 42}, {message: 156}]}
  - expect: {mode: SH}
