format: 1
name: A section that is not entered in time is taken back
clauses: [3.8.4.2.2, 3.8.2.7.3]
tags: [authority]
include: [common.yaml]
steps:
  - use: start
  - answers: {ma: off}
  - rbc: {give_ma: {to: 3 km, sections: [{to: 1500 m}, {to: 3 km, timeout: 20 s}]}}
  - expect: {message: 132, Q_MARQSTREASON: [8, 10], after: 20 s}
  - drive: {}
  - wait: 180 s
  - expect: {mode: FS, speed: 0 km/h, position: 1400 m .. 1500 m}
