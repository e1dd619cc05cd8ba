format: 1
name: A message with a wrong L_MESSAGE is not used
clauses: [8.4.4.2.1]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: wrong_length}
