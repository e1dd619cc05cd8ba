format: 1
id: "3060500.2"
name: The integrity monitor confirms train integrity
clauses: [3.6.5.2.1, 3.6.5.2.3, 3.6.5.2.4, 3.6.5.2.5]
include: reports.yaml
matrix:
  - {level: L3, mode: [FS, LS, OS, SR, SB, TR, PT, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
parameters: {trip_speed: 0 km/h}
steps:
  - use: start-for-order
  - title: Starting conditions, with T_CYCLOC stored
    steps:
      - {use: order-reports, with: {time: 10 s}}
      - {use: report, with: {in_mode: {choose: $mode, TR: SR, otherwise: $mode}}}
      - use: trip-if-ordered-first
  - {title: "Step 1: the monitor confirms integrity", tiu: {integrity: confirmed}}
  - title: "Step 2: the next periodic report says so"
    steps:
      - {use: report, with: {integrity: 1, within: 12 s}}
      - check: {value: $report.time - $asked.time, is: 10 s ± 1 s}
      - {clause: 3.6.5.2.4, check: {value: $safe_length, is: $train_length + $over ± 1 m}}
  - use: finish
