format: 1
id: "3060500.4"
name: A position report with packet 0
description: >
  The train passes a group of two balises. NID_NTC follows M_LEVEL in level NTC (7.4.3.1), though
  the case leaves it out.
clauses: [3.6.2.2.2 a), 3.6.5.1.1, 3.6.5.1.2, 3.6.5.1.8, 8.6.4]
include: reports.yaml
matrix:
  - {level: L0, mode: [SH, UN, SL, SB, TR, SF, NL]}
  - {level: NTC, mode: [SH, SL, SB, TR, SF, NL, SN]}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, SH, SL, SB, TR, PT, SF, NL, RV]}
parameters:
  packet: 0
  # SH and SF report only that they are entered.
  first_mode:
    choose: $mode
    SH: SB
    SF: {choose: $level, L0: UN, NTC: SN, otherwise: SR}
    TR|PT: SR
    otherwise: $mode
  cruise: {choose: $mode, SB|SH|SL: 10 km/h, otherwise: 20 km/h}
steps:
  - use: cause-report
  - {title: "Steps 1, 2: the report is sent and recorded", use: report}
  - title: The confidence interval covers the accuracy of the LRBG (Q_NVLOCACC)
    clause: 3.6.4.2 b)
    steps:
      - check: {value: $over, is: {min: 12 m}}
      - check: {value: $under, is: {min: 12 m}}
  - use: finish
