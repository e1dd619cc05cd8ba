format: 1
id: "3060500.23"
name: A linked group that linking announces is reported
description: >
  Linking gives a single balise its orientation, so packet 0 is sent for it too. In PT the train
  backs over a group whose expectation window it has not yet left; its direction is not checked
  there (4.5.2). UN and SN hold the linking for an announced level 1 (4.8.3 [1]).
clauses: [3.6.2.2.2 a), 3.6.5.1.4 j), 4.5.2.1]
include: reports.yaml
matrix:
  - {level: L0, mode: [UN, NL]}
  - {level: NTC, mode: [TR, NL, SN]}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, TR, PT, NL, RV]}
variants:
  - {size: 2}
  - {size: 1, when: {mode: [FS, SR]}}
  - {packet_58: deleted, size: 2, first_level: L2, when: {level: L1, mode: SR}}
not_applicable:
  - when: {mode: [TR, RV]}
    reason: linking is deleted on entering $mode, and rejected in it
    clause: 4.10.1.3, 4.8.4
  - when: {mode: PT, level: L1}
    reason: the trip deletes linking, and PT rejects it in level 1
    clause: 4.10.1.3, 4.8.4
parameters:
  first_level: {choose: $mode, UN|SN: $level, otherwise: {choose: $level, L0|NTC: L1, otherwise: $level}}
steps:
  - use: start
  - use: give-linking
    with: {number: 111, location: round($antenna / 1 m) * 1 m + $way * 12 m}
  - use: accelerate
  - title: "Steps 1, 2: the announced group is passed and recorded"
    steps:
      - {use: pass-group, with: {number: 111, size: $size}}
      - {use: new-lrbg, with: {number: 111}}
  - {title: "Step 3: it is reported", use: report}
  - use: finish
