format: 1
id: "4080436.9"
name: Route suitability from a balise group waits for an announced transition to level 1
clauses: [4.8.3.1.1, "4.8.3.1.1 [1]", 4.8.4.2, 7.4.2.21, 8.7.9]
include: common.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: [L2, L3], mode: [FS, LS, OS]}
variants: {kind: [gauge, traction, axle_load]}
parameters: {session: true, new_level: L1}
steps:
  - use: reach
  - use: write-ma
  - title: Level 1 is announced
    steps:
      - {use: write-order, with: {distance: 150 m}}
      - send: {message: 24, packets: [$order]}
      - expect: {symbol: LE10}
  - {title: "Step 1: a group brings packet 70", use: by-balise}
  - {title: "Step 2: it is recorded", use: by-balise-is-recorded}
  - title: It is not used before the transition
    expect_no: {text: Route unsuitable, since: given, for: 3 s}
  - title: "Steps 3, 4: a group orders level 1, with an MA if the train has none"
    steps:
      - {use: pass-border, with: {more: {choose: $mode, UN|SN: $ma_1, otherwise: []}}}
      - use: new-level-is-shown
      - use: new-level-is-recorded
  - {title: "Step 5: the unsuitable $kind is supervised", use: is-supervised}
  - {title: End conditions, expect: {mode: $end_mode, level: L1}}
