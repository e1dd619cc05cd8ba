format: 1
name: The EOA is on the line, with no more margin than its signal has
description: >
  An MA may end at any place (3.8.3.10). The result says at which signal it does.
clauses: [3.8.1.1]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: first-ma
  - check_ma: ends
