format: 1
name: Infill lets a level 1 train pass a signal that has cleared, without slowing down
clauses: [3.9.1, 3.9.2, 3.9.3, 3.8.5.1]
tags: [level-1]
include: [common.yaml]
line: level1
matrix:
  - medium:
      - {name: balise, signal: S2, clears: 800 m, at: 2400 m}
      - {name: loop, signal: S3, clears: 3500 m, at: 4400 m}
      - {name: radio, signal: S4, clears: 5200 m, at: 6400 m}
steps:
  - signal: {id: $medium.signal, aspect: stop}
  - driver: start_mission
  - expect: {mode: SR, level: L1}
  - mark: departure
  - drive: {speed: 70 km/h, until: $medium.clears}
  - signal: {id: $medium.signal, aspect: clear}
  - {expect: {telegram: balise, packet: 136, within: 30 s}, when: {medium.name: balise}}
  - {expect: {telegram: loop, packet: 12, V_MAIN: {not: 0}}, when: {medium.name: loop}}
  - {expect: {message: 37, packet: 12, V_MAIN: {not: 0}}, when: {medium.name: radio}}
  - wait: {until: $medium.at - 50 m}
  - expect: {speed: 70 km/h, mode: FS, within: 1 s}
  - use: never-braked
