format: 1
id: "3060500.10"
name: Without linking, a linked group is reported and an unlinked one is not
clauses: [3.6.2.2.2 a), 3.6.5.1.4 j), 4.5.2.1]
include: reports.yaml
matrix:
  - {level: L0, mode: [UN, NL]}
  - {level: NTC, mode: [TR, NL, SN]}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, TR, PT, NL, RV]}
variants:
  - {packet_58: none}
  - {packet_58: deleted, first_level: L2, when: {level: L1, mode: SR}}
parameters: {trip_speed: 70 km/h}
steps:
  - use: start
  - use: accelerate
  - {title: "Steps 1, 2: an unlinked group is passed and recorded", use: pass-group, with: {number: 120, linked: false}}
  - {title: "Step 3: no report", use: no-report}
  - {title: "Steps 4, 5: a linked group is passed and recorded", use: pass-lrbg}
  - {title: "Step 6: a report with packet 0", use: report}
  - use: finish
