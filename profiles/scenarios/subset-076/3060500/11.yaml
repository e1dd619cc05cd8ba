format: 1
id: "3060500.11"
name: A report at an LRBG compliant group, with no parameters stored
description: >
  SB, SH and SL follow the position, but 4.5.2 does not ask them to report each group. A report
  there is neither demanded nor refused; the next one that is due must name the group.
clauses: [3.6.2.2.2 a), 3.6.5.1.4 j), 8.6.4]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: [FS, LS, OS, SR, SH, SL, SB, TR, PT, SF, NL, RV]}
variants:
  - {packet: 0, announced: false}
  - {packet: 1, announced: false, when: {mode: [SR, RV]}}
  - {packet: 0, announced: true, when: {mode: FS}}
not_applicable:
  - when: {mode: SF}
    reason: in SF no position is determined and no balise group is evaluated
    clause: 4.5.2.1, 4.8.4
parameters:
  cruise: {choose: $mode, SB|SH|SL: 10 km/h, otherwise: 40 km/h}
steps:
  - use: start-with-101
  - when: {announced: true}
    use: give-linking
    with: {number: 111, location: round($antenna / 1 m) * 1 m + 12 m}
  - use: accelerate
  - {title: "Steps 1, 2: a linked group is passed and recorded", use: pass-lrbg}
  - {title: "Step 3: it is reported", when: {mode: {not: [SB, SH, SL]}}, use: report}
  - use: finish
  - title: "Step 3: the next report that is due has it as the LRBG"
    clause: 3.6.2.2.2 a)
    when: {mode: [SB, SH, SL]}
    steps:
      - stop
      - use: settle
      - {when: {mode: SB}, use: order-reports}
      - {when: {mode: SL}, use: renew-session}
      - {when: {mode: SH}, driver: exit_shunting}
      - {use: report, with: {in_mode: {choose: $mode, SH: SB, otherwise: $mode}}}
