format: 1
id: "3060500.9"
name: A report as the rear end leaves level 2 or 3
clauses: [3.6.5.1.4 f), 4.5.2.1]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: [FS, LS, OS, SR, TR]}
variants:
  - {to_level: [L0, NTC, L1], packet: 0}
  - {to_level: L1, packet: 1, when: {mode: SR}}
parameters:
  trip_speed: 100 km/h
  to_mode: {choose: $mode, TR: TR, otherwise: {choose: $to_level, L0: UN, NTC: SN, L1: $mode}}
steps:
  - use: start
  - title: "Step 1: a group orders $to_level at once"
    steps:
      - {use: order-level, with: {to_level: $to_level}}
      - {title: The change is reported, use: report, with: {in_mode: $to_mode, in_level: $to_level}}
  - {title: "Step 2: the train moves on", use: accelerate}
  - title: "Step 3: a report as the min safe rear end passes the border"
    steps:
      - {use: report, with: {in_mode: $to_mode, in_level: $to_level, within: 60 s}}
      - {use: rear-has-passed, with: {location: $group_at}}
  - {title: End conditions, use: check-state, with: {in_mode: $to_mode, in_level: $to_level}}
