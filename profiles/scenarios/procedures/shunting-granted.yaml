format: 1
name: The RBC grants shunting, and the train may pass only the listed groups
clauses: [5.6.2.2, 4.4.8.1.1]
tags: [modes]
include: [common.yaml]
line: {base: demo, shunting_areas: [{from: 0 m, to: 1 km, groups: [101, 102]}]}
steps:
  - use: start
  - driver: shunting
  - expect: {message: 130, capture: {request: T_TRAIN}}
  - expect: [{message: 28, T_TRAIN_REF: $request}, {mode: SH}, {message: 150}, {message: 156}]
  - drive: {speed: 25 km/h}
  - expect: {mode: TR, at: 700 m .. 720 m, within: 120 s}
