format: 1
id: "3060500.20"
name: A report at once, on request
description: >
  TR, and PT in level 1, reject packet 58 (4.8.4). No report answers it there, and groups are still
  reported, as with no parameters stored.
clauses: [3.6.5.1.4, 3.6.5.1.5 e), 4.5.2.1, 7.4.2.15]
include: reports.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, SB, TR, PT, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
parameters: {trip_speed: 70 km/h}
steps:
  - use: start
  - {title: "Steps 1, 2: packet 58 asks for a report now, and is recorded", use: order-reports}
  - when: {order_first: false}
    steps:
      - {title: "Step 3: the report comes at once", use: report}
      - use: accelerate
      - {title: "None follows by time, by distance or at a group", use: no-report-at-group, with: {during: 15 s}}
  - when: {order_first: true}
    clause: 4.8.4
    steps:
      - {title: "Step 3: the request is rejected, so no report comes", use: no-report}
      - use: accelerate
      - {title: The next group is reported, clause: 3.6.5.1.4 j), steps: [{use: pass-lrbg}, {use: report}]}
  - use: finish
