format: 1
name: Speeds and gradients cover the MA up to its supervised location
clauses: [3.7.1.1 c), 3.7.2.2]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: first-ma
  - check_ma: complete
