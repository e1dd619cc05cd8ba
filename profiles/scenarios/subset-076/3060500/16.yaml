format: 1
id: "3060500.16"
name: Reports periodically in space
description: >
  The train gathers speed, or brakes in TR, so that equal distances take unequal times. TR, and PT
  in level 1, reject packet 58 (4.8.4) but report as it asks (4.5.2). There it comes in SR, just
  before the trip, and no new parameters follow.
clauses: [3.6.5.1.4, 3.6.5.1.5 b), 4.5.2.1, 7.4.2.15]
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
  - use: start-for-order
  - {title: "Steps 1, 2: packet 58 asks for a report every 50 m, and is recorded", use: order-reports, with: {distance: 50 m}}
  - title: "Step 3: a report at once"
    use: report
    with: {in_mode: {choose: $order_first, true: SR, false: $mode}}
  - use: trip-if-ordered-first
  - {title: "Step 4: the train moves at a changing speed", use: accelerate}
  - title: "Steps 5, 6: a report after each D_CYCLOC, and none at a group"
    repeat: 3
    do:
      - set: {last: $report.position}
      - {use: report, with: {within: 60 s}}
      - check: {value: abs($report.position - $last), is: 50 m ± $slack / 2}
      - {when: {each: 1}, use: no-report-at-group, with: {during: 0.5 s}}
  - when: {order_first: false}
    title: "Step 6: new parameters end the cycle"
    steps:
      - {use: order-reports, with: {m_loc: 2}}
      - {use: no-report, with: {during: 8 s}}
  - use: finish
