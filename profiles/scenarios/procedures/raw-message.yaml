format: 1
name: Any message can be sent, here the level crossing that no order describes
clauses: [3.12.5, "5.16"]
tags: [track]
include: [common.yaml]
steps:
  - use: start
  - outcome: acknowledged
    send:
      message: 24
      M_ACK: 1
      packets:
        - {packet: 88, NID_LX: 1, D_LX: at 1 km, L_LX: 20 m, Q_LXSTATUS: 1, V_LX: 20 km/h, Q_STOPLX: 0}
  - drive: {}
  - expect: {symbol: LX01, within: 90 s}
  - wait: {until: 1 km}
  - expect: {speed: {max: 20 km/h}, mode: FS}
