format: 1
name: The LRBG is unknown until the train reports one, and then is that one
clauses: [3.6.2.2.2 b), 3.6.2.2.2.2]
tags: [acceptance, start]
include: common.yaml
train: {start: $site.approach.start, facing: $site.approach.facing, position: unknown}
steps:
  - driver: start_mission
  - title: The RBC accepts or rejects the train
    clause: 5.4.3.2 D22
    expect: {message: [40, 41], within: $patience, capture: {answer: NID_MESSAGE}, as: decided}
  - {when: {answer: 40}, not_applicable: "the RBC rejects a train without a position (5.4.3.2 D22)"}
  - expect: {mode: SR, within: 30 s, optional: true, as: allowed}
  - when: {allowed.seen: false}
    steps:
      - {title: Let the train run in SR, rbc: {authorise_sr: {}}}
      - {clause: 5.4.3.2 S21, expect: {mode: SR, within: $patience}}
  - title: The RBC names no LRBG yet
    clause: 3.6.2.2.2.2
    expect_no: {message: any, from: track, NID_LRBG: {not: $unknown_lrbg}, since: decided, for: 1 s}
  - drive: {speed: 20 km/h, until: $site.approach.beyond, within: 3 min}
  - stop
  - driver: train_data
  - title: The RBC refers to the group that the train has reported
    clause: 3.6.2.2.2 b)
    expect: {message: 8, NID_LRBG: $site.approach.lrbg, within: $patience}
