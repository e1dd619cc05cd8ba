format: 1
id: "3060500.24"
name: Two single balises without linking are reported with packet 1
description: >
  In PT and RV the train runs backwards. The first balise then has no previous LRBG and no
  directions (3.4.2.3.3.4), and for the second the backward move is nominal (3.4.2.3.3.2).
clauses: [3.4.2.3.3, 3.6.2.2.2 a), 3.6.5.1.4 j), 4.5.2.1]
include: reports.yaml
matrix:
  - {level: L0, mode: [UN, NL]}
  - {level: NTC, mode: [TR, NL, SN]}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, TR, PT, NL, RV]}
variants:
  - {packet_58: none}
  - {packet_58: deleted, first_level: L2, when: {level: L1, mode: SR}}
parameters: {packet: 1}
steps:
  - use: start-with-101
  - use: accelerate
  - {title: "Steps 1, 2: a single balise is passed and recorded", use: pass-lrbg}
  - {title: "Step 3: a report with packet 1", use: report}
  - title: "Steps 4, 5: another is passed and recorded"
    steps:
      - {use: pass-group, with: {number: 112, size: 1}}
      - {use: new-lrbg, with: {number: 112, single: true}}
  - {title: "Step 6: a report with packet 1, which names both", use: report}
  - use: finish
