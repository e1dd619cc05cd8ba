format: 1
name: Through 2 minutes of silence no stamp runs ahead, and the train is still served
clauses: [3.16.3.2.2, 3.18.3.4.1]
tags: [acceptance, robustness, slow, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {silence: 2 min}
  - caller: carry_on
  - check_stamps
