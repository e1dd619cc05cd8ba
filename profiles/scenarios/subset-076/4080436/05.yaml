format: 1
id: "4080436.5"
name: Route suitability from a balise group is rejected unless level 1 is announced
clauses: [4.8.3.1.1, 4.8.4.2, "4.8.4.2 [2]", "4.8.4.2 [4]", 7.4.2.21]
include: common.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: [L2, L3], mode: [FS, LS, OS, SR, SB]}
parameters: {new_level: L1}
steps:
  - use: reach
  - use: write-ma
  - {title: "Step 1: a group brings packet 70", use: by-balise}
  - {title: "Step 2: it is recorded", use: by-balise-is-recorded}
  - title: "Step 3: a group orders level 1, with an MA if the train has none"
    use: pass-border
    with: {more: {choose: $mode, FS|OS|LS: [], otherwise: $ma_1}}
  - {title: "Step 4: it is recorded", use: border-is-recorded}
  - {title: "Step 5: level 1 is shown", use: new-level-is-shown}
  - {title: "Step 6: that is recorded", use: new-level-is-recorded}
  - {title: "Step 7: no unsuitability is shown, and the train passes the place", use: no-warning}
  - {title: "Step 8: none is recorded", use: no-warning-is-recorded}
  - {title: End conditions, expect: {mode: $end_mode, level: L1}}
  - {title: "Control: now such data are shown", use: control, with: {in_level: L1}}
