format: 1
name: Linked groups have the line's identities, distances and directions
clauses: [3.4.4.2.1]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: first-ma
  - check_ma: linking
