format: 1
name: No speed is above the line's, for any train category
clauses: [3.11.3.2.2]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: first-ma
  - check_ma: speeds
