format: 1
name: A train with an unknown position is accepted or rejected
clauses: [5.4.3.2 D22, 3.6.2.2.2.2]
tags: [acceptance, start]
include: common.yaml
train: {start: $site.main.start, facing: $site.main.facing, position: unknown}
steps:
  - driver: start_mission
  - expect: {message: 157, Q_STATUS: unknown, within: $patience}
  - title: The RBC accepts or rejects the train
    clause: 5.4.3.2 D22
    expect: {message: [40, 41], within: $patience, capture: {used: NID_LRBG}}
  - title: Its answer has LRBG unknown
    clause: 3.6.2.2.2.2
    check: {value: $used, is: $unknown_lrbg}
