format: 1
name: The RBC gives a single balise its direction
clauses: [3.4.2.3.3]
tags: [start]
matrix: {by: [itself, order], orientation: [rising, falling]}
parameters:
  code: {choose: $orientation, rising: 1, falling: 0}
line:
  base: demo
  balise_groups:
    - {nid_bg: 1, at: 200 m, balises: 1}
    - {nid_bg: 2, at: 400 m, balises: 1, orientation: $orientation}
train: {position: unknown}
steps:
  - {answers: {coordinates: off, ma: off}, when: {by: order}}
  - driver: start_mission
  - expect: {mode: SR}
  - drive: {speed: 30 km/h}
  - title: One balise shows no direction
    expect: {message: 136, packet: 1, NID_PRVLRBG: 16777215, Q_DIRLRBG: 2, at: 200 m .. 210 m}
  - title: Two do
    expect: {message: 136, packet: 1, Q_DIRLRBG: 1, at: 400 m .. 410 m, within: 60 s}
  - when: {by: order}
    steps:
      - rbc: {assign_coordinates: {}}
      - expect: {message: 45, Q_ORIENTATION: $code}
      - rbc: {give_ma: {}}
  - {expect: {message: 45, Q_ORIENTATION: $code}, when: {by: itself}}
  - expect: {message: 136, packet: 0, M_MODE: FS, Q_DIRLRBG: $code}
