format: 1
name: After a change of cab the MA runs the other way
clauses: [5.12.2, 3.6.3.1.3]
tags: [authority]
include: [common.yaml]
train: {start: 2400 m}
steps:
  - use: start
  - driver: end_mission
  - expect: {connection: released}
  - driver: {start_mission: {cab: B}}
  - expect: [{message: 157, Q_DIRLRBG: 0}, {mode: FS}]
  - title: The LRBG at 1900 m now lies ahead, so the reference is shifted
    expect: {message: 33, packet: 15, Q_DIR: 0}
  - mark: departure
  - drive: {speed: 60 km/h, until: 1200 m}
  - use: never-braked
