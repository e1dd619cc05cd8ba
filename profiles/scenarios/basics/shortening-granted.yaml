format: 1
name: A far shortening is granted
description: >
  The train starts by itself and only the radio is checked, so this also runs against
  someone else's on-board: `run basics/shortening-granted --obu HOST:PORT`.
clauses: [3.8.6.1]
tags: [shortening]
line: demo
train: {profile: intercity, start: 150 m, autostart: true}
steps:
  - expect: {message: 3, within: 60 s}
  - rbc: {position_reports: {every: 5 s}}
  - wait: {until: 500 m}
  - rbc: {shorten_ma: {to: 3 km}}
  - expect: {message: 9, capture: {request: T_TRAIN}}
  - expect: {message: 137, T_TRAIN_REF: $request}
  - expect_no: {message: 138, for: 20 s}
