format: 1
name: RBC/RBC handover with one mobile terminal
clauses: [3.15.1.3.2, 5.15.3]
tags: [handover]
include: [common.yaml]
line: mainline
train: {start: 48500 m, equipment: {mobile_terminals: 1}}
steps:
  - use: start
  - expect: {message: 3, unit: 45, packet: 131, NID_RBC: 46}
  - mark: departure
  - drive: {speed: 100 km/h}
  - title: It calls the accepting RBC only when its rear has passed the border
    expect: {message: 155, unit: 46, at: 50200 m .. 50300 m, within: 150 s}
  - expect:
      in_order:
        - {message: 24, unit: 45, packet: 42, Q_RBC: 0}
        - {message: 39, unit: 45}
        - {message: 129, unit: 46}
        - {message: 8, unit: 46}
        - {message: 3, unit: 46}
  - wait: 90 s
  - use: never-braked
