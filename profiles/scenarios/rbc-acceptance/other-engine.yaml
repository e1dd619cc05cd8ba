format: 1
name: Another engine's message is not used in this session
clauses: [3.5.2.1]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: other_engine}
