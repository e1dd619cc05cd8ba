format: 1
id: "4080436.2"
name: Route suitability from the RBC is rejected in level 0, NTC and 1 without an announcement
clauses: [4.8.3.1.1, 4.8.4.2, 7.4.2.21, 8.7.9]
include: common.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: L1, mode: [FS, LS, OS, SR, SB]}
variants: {new_level: [L2, L3]}
parameters: {session: true}
steps:
  - use: reach
  - {title: "Step 1: message 24 brings packet 70", use: by-radio}
  - {title: "Step 2: it is recorded", use: by-radio-is-recorded}
  - when: {mode: [UN, SN, SR, SB]}
    steps:
      - use: write-ma
      - {use: write-order, with: {distance: 150 m}}
      - title: "Step 3: message 3 announces $new_level and gives an MA"
        send: {message: 3, packets: [$ma_2, $order]}
      - title: "Step 4: it is recorded"
        expect: {jru: message_from_rbc, message: 3, packet: 41, M_LEVELTR: $new_level}
  - {title: "Step 5: a group orders $new_level", use: pass-border}
  - {title: "Step 6: it is recorded", use: border-is-recorded}
  - {title: "Step 7: the new level is shown", use: new-level-is-shown}
  - {title: "Step 8: that is recorded", use: new-level-is-recorded}
  - {title: "Step 9: no unsuitability is shown, and the train passes the place", use: no-warning}
  - {title: "Step 10: none is recorded", use: no-warning-is-recorded}
  - {title: End conditions, use: check-state, with: {in_mode: $end_mode, in_level: $new_level}}
  - {title: "Control: now such data are shown", use: control, with: {in_level: $new_level}}
