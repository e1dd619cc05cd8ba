format: 1
name: In level 1 a switchable balise gives the MA, or trips the train at danger
clauses: [3.8.3.7, 3.11.6.4]
tags: [level-1]
line: level1
matrix: {aspect: [clear, stop]}
steps:
  - signal: {id: S1, aspect: $aspect}
  - driver: start_mission
  - expect: {mode: SR, level: L1}
  - drive: {speed: 30 km/h}
  - expect: {mode: {choose: $aspect, clear: FS, stop: TR}, at: 400 m .. 415 m, within: 60 s}
  - expect_no: {connection: connecting, since: start, for: 1 s}
