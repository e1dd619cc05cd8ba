format: 1
id: "4080436.3"
name: Route suitability is rejected while the Train Data await their acknowledgement
description: >
  No MA is accepted before message 8 either. So from SR, SB and PT the mode that shows an
  unsuitability is reached only after step 8, and steps 5 and 6 are checked again there.
clauses: [4.8.3.1.1, "4.8.3.1.1 [3]", 4.8.4.2, 7.4.2.21, 8.7.9]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, OS, SR, SB, PT, LS]}
steps:
  - use: reach
  - answers: {train_data: off}
  - title: "Step 1: the train's length changes, and message 129 is sent"
    steps:
      - {when: {mode: {not: PT}}, driver: {train_data: {length: 210 m}}}
      - {when: {mode: PT}, tiu: {train_data: {length: 210 m}}}   # no entry in PT (4.7.2)
      - expect: {message: 129, packets: [{packet: 0}, {packet: 11, L_TRAIN: 210 m}]}
  - title: "Step 2: it is recorded"
    expect: {jru: message_to_rbc, message: 129, L_TRAIN: 210 m}
  - {title: "Step 3: message 24 brings packet 70", use: by-radio}
  - {title: "Step 4: it is recorded", use: by-radio-is-recorded}
  - title: "Step 5: no unsuitability is shown; with an MA the train stands just before the place"
    steps:
      - when: {mode: [FS, OS, LS]}
        steps: [{drive: {speed: 15 km/h, until: $barrier - 25 m, within: 60 s}}, stop]
      - expect_no: {text: Route unsuitable, since: given, for: 10 s}
  - {title: "Step 6: none is recorded", use: no-warning-is-recorded}
  - {title: "Step 7: message 8 comes", send: {message: 8}}
  - {title: "Step 8: it is recorded", expect: {jru: message_from_rbc, message: 8}}
  - {title: End conditions, use: check-state}
  - {title: An MA leads to FS, when: {mode: [SB, SR, PT]}, use: start-under-ma}
  - title: "Steps 5, 6: still none is shown or recorded, and the train passes the place"
    steps: [{use: no-warning}, {use: no-warning-is-recorded}]
  - {title: "Control: now such data are shown", use: control}
