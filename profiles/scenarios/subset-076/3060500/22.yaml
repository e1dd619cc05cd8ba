format: 1
id: "3060500.22"
name: Standstill is reported
clauses: [3.6.5.1.4 a), 4.5.2.1, 7.4.3.1, 7.4.3.2]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: [FS, LS, OS, SR, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
parameters: {cruise: 20 km/h}
steps:
  - use: start
  - use: run
  - {title: "Step 1: the train stops", stop: null}
  - title: "Step 2: a report with the speed 0, and no other while the train stands for 60 s"
    steps:
      - use: report
      - check: {value: $v_train, is: 0 km/h}
      - {use: no-report, with: {during: 60 s}}
  - use: finish
