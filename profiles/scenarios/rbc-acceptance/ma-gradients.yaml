format: 1
name: No gradient is more uphill than the line's, or has the wrong sign
clauses: [3.11.12.2, 3.11.12.3]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: first-ma
  - check_ma: gradients
