format: 1
id: "3060500.3"
name: The integrity monitor reports a loss of train integrity
description: >
  The case also checks L_TRAININT, which is only sent with Q_LENGTH 1 or 2 (7.4.3.1).
clauses: [3.6.5.1.4 d), 3.6.5.1.4.1, 3.6.5.2.1, 3.6.5.2.3]
include: reports.yaml
matrix:
  - {level: L3, mode: [FS, LS, OS, SR, SB, TR, PT, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
parameters: {trip_speed: 0 km/h}
steps:
  - use: start
  - tiu: {integrity: confirmed}
  - use: no-report
  - {title: "Step 1: integrity is lost", tiu: {integrity: lost}}
  - {title: "Step 2: the loss is reported at once", use: report, with: {integrity: 3}}
  - use: finish
