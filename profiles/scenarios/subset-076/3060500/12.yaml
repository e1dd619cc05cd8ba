format: 1
id: "3060500.12"
name: A linked group that linking does not announce is not reported
description: >
  UN and SN can hold linking only for an announced level 1 (4.8.3 [1]). It is not yet used there, so
  the group does become the LRBG (3.6.2.2.2 a) and is reported.
clauses: [3.6.2.2.2 a), 3.6.5.1.4 j), 4.5.2.1]
include: reports.yaml
matrix:
  - {level: L0, mode: [UN, NL]}
  - {level: NTC, mode: [TR, NL, SN]}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, TR, PT, NL, RV]}
variants:
  - {size: 2}
  - {size: 1, when: {mode: [FS, SR]}}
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
  - {use: give-linking, with: {number: 105, location: 3 km}}
  - use: accelerate
  - {title: "Steps 1, 2: another linked group is passed and recorded", use: pass-group, with: {number: 111, size: $size}}
  - when: {mode: {not: [UN, SN]}}
    steps:
      - {title: "Step 3: no report", use: no-report, with: {during: 10 s}}
      - {title: The LRBG is unchanged, clause: 3.6.2.2.2 a), use: report-on-request}
  - title: "Step 3: linking that waits for level 1 does not hold the report back"
    clause: 3.6.2.2.2 a)
    when: {mode: [UN, SN]}
    steps: [{use: new-lrbg, with: {number: 111}}, {use: report}]
  - use: finish
