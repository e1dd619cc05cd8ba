format: 1
id: "3060500.1"
name: The driver confirms train integrity, at standstill only
description: >
  For step 11 the case gives the train length plus L_DOUBTOVER. But the train has moved since the
  confirmation, and the safe length counts from the rear end of that time (3.6.5.2.4, 3.6.5.2.5).
  SB and PT do not report standstill, so there the RBC asks for the reports of steps 4 and 11.
clauses: [3.6.5.1.4 c), 3.6.5.2.1, 3.6.5.2.2, 3.6.5.2.3, 3.6.5.2.4, 3.6.5.2.5, 4.5.2.1, 4.7.2]
include: reports.yaml
matrix:
  - {level: L3, mode: [FS, LS, OS, SR, SB, PT]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
define:
  confirm:
    - expect: {button: train_integrity}
    - driver: train_integrity
    - expect: {jru: driver_action, M_DRIVER_ACTION: 26}

  report-confirmation:
    - {use: report, with: {integrity: 2}}
    - {clause: 3.6.5.2.4, check: {value: $safe_length, is: $train_length + $over ± 1 m}}

  report-standstill:
    parameters: [integrity]
    steps:
      - {when: {mode: [SB, PT]}, use: order-reports}
      - {use: report, with: {integrity: $integrity}}
steps:
  - use: start-with-101
  - use: accelerate
  - title: "Steps 1, 2: a linked group is passed and recorded"
    steps:
      - use: pass-lrbg
      - {when: {mode: {not: SB}}, use: report}
  - {title: "Step 3: the train stops", stop: null}
  - {title: "Step 4: a report without integrity information", use: report-standstill, with: {integrity: 0}}
  - {title: "Steps 5, 6: the driver confirms integrity, which is recorded", use: confirm}
  - {title: The confirmation is reported, clause: 3.6.5.1.4 c), use: report-confirmation}
  - set: {confirmed_rear: $front - $over - $train_length}
  - {title: "Step 7: the train moves", use: run}
  - title: "Steps 8, 9: neither integrity nor Train Data can be entered"
    clause: 3.6.5.2.2
    expect_no: {any_of: [{button: train_integrity}, {button: train_data}], since: now, for: 2 s}
  - {title: "Step 10: the train stops", stop: null}
  - title: "Step 11: the safe length counts from the confirmed rear end"
    steps:
      - {use: report-standstill, with: {integrity: 2}}
      - {clause: 3.6.5.2.5, check: {value: $safe_length, is: $front - $confirmed_rear ± 2 m}}
  - use: no-report
  - {title: "Steps 12, 13: the driver confirms again, which is recorded", use: confirm}
  - {title: "Step 14: the safe length counts from the present rear end", use: report-confirmation}
  - expect: {speed: 0 km/h}
  - use: finish
