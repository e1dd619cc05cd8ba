format: 1
id: "3060500.19"
name: A report at every LRBG compliant group, on request
description: >
  TR, and PT in level 1, reject packet 58 (4.8.4) but report as it asks (4.5.2). There it comes in
  SR, just before the trip.
clauses: [3.6.5.1.4, 3.6.5.1.5 d), 4.5.2.1, 7.4.2.15]
include: reports.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, TR, PT, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
parameters: {trip_speed: 70 km/h}
steps:
  - use: start-for-order
  - {title: "Steps 1, 2: packet 58 asks for a report at every group, and is recorded", use: order-reports, with: {m_loc: 1}}
  - use: trip-if-ordered-first
  - {title: "Step 3: the train moves", use: run}
  - {title: "No report comes at once, by time or by distance", use: no-report}
  - when: {packet: 1}
    title: A single balise is reported with packet 1
    steps: [{use: pass-lrbg}, {use: report}]
  - title: "Steps 4, 5: a group of two balises is passed and recorded"
    steps:
      - {use: pass-group, with: {number: 112}}
      - {use: new-lrbg, with: {number: 112}}
  - {title: "Step 6: it is reported", use: report}
  - use: no-report
  - use: finish
