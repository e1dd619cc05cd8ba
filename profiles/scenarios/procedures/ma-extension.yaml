format: 1
name: A short MA grows as the train advances
clauses: [3.8.5.1]
tags: [authority]
include: [common.yaml]
line: {base: demo, rbc_settings: {ma_length: 2 km}}
steps:
  - use: start
  - check: {value: $eoa, is: 3 km}
  - mark: departure
  - drive: {speed: 80 km/h, until: 1300 m}
  - check: {value: $eoa, is: 4500 m}
  - drive: {speed: 80 km/h, until: 3100 m}
  - expect: {mode: FS, speed: 75 km/h .. 80 km/h}
  - use: never-braked
