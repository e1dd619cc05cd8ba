format: 1
id: "4080436.8"
name: Route suitability from the RBC waits for an announced transition to level 2 or 3
description: The source's step 10 says "not recorded". What is shown is recorded (Subset-027 4.2.4.23).
clauses: [4.8.3.1.1, "4.8.3.1.1 [2]", 4.8.4.2, 7.4.2.21, 8.7.9]
include: common.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: L1, mode: [FS, LS, OS]}
variants:
  - {kind: [gauge, axle_load], new_level: L2}
  - {kind: traction, new_level: L3}
parameters: {session: true}
steps:
  - use: reach
  - title: $new_level is announced
    steps:
      - {use: write-order, with: {distance: 150 m}}
      - send: {message: 24, packets: [$order]}
      - expect: {symbol: {choose: $new_level, L2: LE12, L3: LE14}}
  - {title: "Step 1: message 24 brings packet 70", use: by-radio}
  - {title: "Step 2: it is recorded", use: by-radio-is-recorded}
  - when: {level: [L0, NTC]}
    steps:
      - use: write-ma
      - {title: "Step 3: message 3 gives an MA", send: {message: 3, packets: $ma_2}}
      - {title: "Step 4: it is recorded", expect: {jru: message_from_rbc, message: 3}}
  - title: It is not used before the transition
    expect_no: {text: Route unsuitable, since: given, for: 5 s}
  - {title: "Step 5: a group orders $new_level", use: pass-border}
  - {title: "Step 6: it is recorded", use: border-is-recorded}
  - {title: "Step 7: the new level is shown", use: new-level-is-shown}
  - {title: "Step 8: that is recorded", use: new-level-is-recorded}
  - {title: "Step 9: the unsuitable $kind is shown", use: warning-is-shown}
  - {title: "Step 10: that is recorded", use: warning-is-recorded}
  - {title: The place is supervised, clause: 3.12.2.4, use: barrier-is-supervised}
  - {title: End conditions, use: check-state, with: {in_mode: $end_mode, in_level: $new_level}}
