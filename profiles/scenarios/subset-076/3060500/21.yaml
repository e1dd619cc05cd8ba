format: 1
id: "3060500.21"
name: Position report parameters hold until new ones come
description: >
  The case lists no report after step 8, but M_LOC 0 asks for one at once (7.5.1.69). The time in
  the comment on step 13 is that of step 7; the distance of step 12 counts. TR, and PT in level 1,
  reject packet 58 (4.8.4). There the first comes in SR, just before the trip, and it outlasts the
  second.
clauses: [3.6.5.1.4, 3.6.5.1.7, 4.5.2.1, 7.4.2.15]
include: reports.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, SB, TR, PT, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
parameters: {trip_speed: 0 km/h, cruise: {choose: $mode, PT: {choose: $level, L1: 10 km/h, otherwise: 40 km/h}, otherwise: 40 km/h}}
steps:
  - use: start-for-order
  - {title: "Steps 1, 2: packet 58 asks for a report every 60 s, and is recorded", use: order-reports, with: {time: 60 s}}
  - title: "Step 3: a report at once"
    use: report
    with: {in_mode: {choose: $order_first, true: SR, false: $mode}}
  - set: {t0: $report.time}
  - use: trip-if-ordered-first
  - use: accelerate
  - title: "Steps 4 to 7: the train moves, and reports after 60 s and after 120 s"
    repeat: 2
    do:
      - {use: report, with: {within: 62 s}}
      - check: {value: $report.time - $t0, is: $each * 60 s ± 1 s}
  - {use: no-report, with: {during: 40 s}}
  - title: "Steps 8, 9: after 160 s packet 58 asks for a report every 300 m, and is recorded"
    steps:
      - {use: order-reports, with: {distance: 300 m}}
      - {when: {order_first: false}, use: report}
  - when: {order_first: false}
    steps:
      - set: {d0: $report.position}
      - {title: "Steps 10, 11: no report after 180 s", use: no-report, with: {during: $t0 + 183 s - $now}}
      - title: "Steps 12, 13: a report after D_CYCLOC"
        steps:
          - {use: report, with: {within: 30 s}}
          - check: {value: abs($report.position - $d0), is: 300 m ± $slack / 2}
  - title: "Steps 10 to 13: it is rejected, so the next report comes after 180 s"
    clause: 4.8.4
    when: {order_first: true}
    steps:
      - {use: report, with: {within: 22 s}}
      - check: {value: $report.time - $t0, is: 180 s ± 1 s}
  - use: finish
