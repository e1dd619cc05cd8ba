format: 1
name: A handover is cancelled with the MA that reached the border, and announced again
clauses: [3.15.1.4.4, A.3.4.1.3]
tags: [handover]
include: [common.yaml]
line: mainline
train: {start: 46500 m}
steps:
  - use: start
  - expect: {message: 159, unit: 46}
  - {signal: {id: S48, aspect: stop}, outcome: granted}
  - expect: {in_order: [{message: 24, unit: 46, packet: 42, Q_RBC: 0}, {message: 156, unit: 46}]}
  - signal: {id: S48, aspect: clear}
  - expect: {in_order: [{message: 3, packet: 131}, {message: 159, unit: 46}]}
  - mark: departure
  - drive: {until: 50500 m}
  - expect: [{message: 3, unit: 46}, {message: 156, unit: 45}]
  - use: never-braked
