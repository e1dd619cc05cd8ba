format: 1
name: The train calls the radio infill unit, and tells it of entry and exit
clauses: [3.9.3.8, 3.9.3.10, 3.9.3.12, 3.9.3.13, 3.9.3.16]
tags: [level-1]
line: level1
train: {start: 4200 m, autostart: true}
steps:
  - expect: {message: 153, unit: riu, Q_INFILL: 0, NID_BG: 308, at: 4900 m .. 4950 m, within: 120 s}
  - expect: {message: 37, packet: 136, NID_BG: 308, count: 3, every: 5 s}
  - expect: {message: 153, Q_INFILL: 1, at: 6400 m .. 6420 m, within: 90 s}
  - mark: passed
  - expect: {message: 156, unit: riu, at: 7000 m .. 7030 m, within: 60 s}
  - expect_no: {message: 37, since: passed, for: 1 s}
