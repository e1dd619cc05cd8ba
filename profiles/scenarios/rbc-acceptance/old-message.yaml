format: 1
name: A message that comes twice is used once
clauses: [3.16.3.3.3]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: repeated}
