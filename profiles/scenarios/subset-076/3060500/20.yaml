format: 1
id: "3060500.20"
name: A report at once, on request
clauses: [3.6.5.1.4, 3.6.5.1.5 e), 4.5.2.1, 7.4.2.15]
include: reports.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, SB, TR, PT, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
not_applicable:
  - when: [{mode: TR}, {mode: PT, level: L1}]
    reason: packet 58 is rejected in TR, and in PT in level 1, so no report can be asked for
    clause: 4.8.4
steps:
  - use: start
  - {title: "Steps 1, 2: packet 58 asks for a report now, and is recorded", use: order-reports}
  - {title: "Step 3: the report comes at once", use: report}
  - title: None follows by time, by distance or at a group
    steps:
      - use: accelerate
      - {use: no-report-at-group, with: {during: 15 s}}
  - use: finish
