format: 1
name: An invalid position is confirmed, or the train is accepted or rejected
clauses: [5.4.3.2 D33, 3.6.2.2.2.2]
tags: [acceptance, start]
include: common.yaml
train: {start: $site.main.start, facing: $site.main.facing, position: invalid}
steps:
  - driver: start_mission
  - expect: {message: 157, Q_STATUS: invalid, within: $patience}
  - title: The RBC decides
    clause: 5.4.3.2 D33
    expect: {message: [40, 41, 43], within: $patience, capture: {answer: NID_MESSAGE, used: NID_LRBG}}
  - title: A position that is not confirmed is no reference
    clause: 3.6.2.2.2.2
    when: {answer: [40, 41]}
    check: {value: $used, is: $unknown_lrbg}
