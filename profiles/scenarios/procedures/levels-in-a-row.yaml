format: 1
name: Through levels 1, 2, 3, NTC and 1 again
clauses: [5.10.3.1, 5.10.3.8, 5.10.3.10]
tags: [levels]
include: [common.yaml]
line:
  base: demo
  levels:
    - {from: 0 m, level: 1}
    - {from: 1900 m, level: 2, connect: 1 km}
    - {from: 2500 m, level: 3}
    - {from: 3100 m, level: NTC, nid_ntc: 20}
    - {from: 4900 m, level: 1}
  signals: [{id: A, at: 400 m}, {id: B, at: 3000 m}]
  balise_groups:
    - {nid_bg: 1, at: 100 m}
    - {nid_bg: 2, at: 400 m}
    - {nid_bg: 3, at: 700 m}
    - {nid_bg: 4, at: 1300 m}
    - {nid_bg: 5, at: 1900 m}
    - {nid_bg: 6, at: 2500 m}
    - {nid_bg: 7, at: 3100 m}
    - {nid_bg: 8, at: 4300 m}
    - {nid_bg: 9, at: 4900 m}
steps:
  - driver: start_mission
  - expect: {mode: SR, level: L1}
  - mark: departure
  - drive: {speed: 70 km/h}
  - expect: {mode: FS, at: 400 m, within: 90 s}
  - expect: {level: L2, mode: FS, at: 1900 m, within: 120 s}
  - wait: {until: 2100 m}
  - {title: The next border is announced, expect: {symbol: LE14, within: 1 s}}
  - expect: {level: L3, mode: FS, at: 2500 m, within: 60 s}
  - expect: {level: NTC, mode: SN, at: 3100 m, within: 60 s}
  - expect: {message: 156, at: 3300 m .. 3350 m, within: 30 s}
  - expect: {level: L1, mode: FS, since: previous, at: 4900 m .. 4920 m, within: 120 s}
  - use: never-braked
