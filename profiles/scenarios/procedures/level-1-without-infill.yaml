format: 1
name: A train that cannot read the loop stops at the clear signal, and creeps to its balise
clauses: [3.9.1, 3.8.1.1]
tags: [level-1]
line: level1
train: {start: 2200 m, equipment: {loop_reader: false}, autostart: true}
steps:
  - wait: {until: 4350 m}
  - expect: {speed: {max: 40 km/h}, mode: FS, release_speed: 20 km/h, within: 1 s}
  - drive: {speed: 15 km/h, ignore_limits: true, until: 4450 m}
  - expect: {mode: FS, permitted_speed: 120 km/h}
