format: 1
name: A train whose session is lost keeps its track until it returns or is released
clauses: [3.5.4.1, 3.5.4.2.1, 3.5.3.4]
tags: [traffic, misbehaves]
include: [common.yaml]
matrix: {end: [returns, released]}
trains:
  follower: {}
  leader: {start: 2500 m}
steps:
  - {use: start, train: leader}
  - {radio_fault: {action: no_coverage}, train: leader}
  - use: start
  - drive: {}
  - {expect: {decision: occupied, by: track, after: 5 min ± 2 s}, train: leader}
  - expect: {position: 1400 m .. 1500 m, speed: 0 km/h, for: 30 s}
  - when: {end: returns}
    train: leader
    steps:
      - clear_faults: {}
      - expect: {in_order: [{message: 155}, {message: 129}, {message: 3}], within: 60 s}
      - drive: {until: 3300 m}
  - {rbc: {release: {}}, train: leader, when: {end: released}}
  - expect: {position: 1600 m, within: 60 s}
