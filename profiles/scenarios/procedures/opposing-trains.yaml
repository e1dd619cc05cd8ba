format: 1
name: Two trains that face each other get no common track
clauses: [3.8.1.1]
tags: [traffic]
include: [common.yaml]
line: {base: demo, rbc_settings: {ma_length: 1 km}}
trains:
  up: {autostart: true}
  down: {start: 5700 m, facing: falling, autostart: true}
steps:
  - wait: 10 min
  - {set: {limit: $eoa}, train: down}
  - check: {value: $limit - $eoa, is: {min: 100 m}}
  - expect: {mode: FS, speed: 0 km/h, position: {min: 1400 m}}
  - {expect: {mode: FS, speed: 0 km/h, position: {max: 4600 m}}, train: down}
