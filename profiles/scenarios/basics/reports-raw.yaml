format: 1
name: A message is written out, field by field
description: What `send` is not given, the RBC fills in. A capture keeps a value for later steps.
clauses: [3.16.3.5, 7.4.2.15]
tags: [reports]
steps:
  - driver: start_mission
  - expect: {mode: FS}
  - send:
      message: 24
      M_ACK: 1
      packets:
        - {packet: 58, T_CYCLOC: 7 s, D_CYCLOC: never, M_LOC: 2}
  - expect: {message: 24, packet: 58, capture: {stamp: T_TRAIN}}
  - title: The acknowledgement quotes the time stamp
    expect: {message: 146, T_TRAIN_REF: $stamp}
  - expect: {message: 136, L_TRAININT: absent, count: 3, every: 7 s}
