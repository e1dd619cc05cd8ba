format: 1
name: Timers stop within their sections, and level 3 has none
clauses: [3.8.3.4, 3.8.3.5]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: first-ma
  - check_ma: timers
