format: 1
name: A message with an old time stamp is not used
clauses: [3.16.3.3.3]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: old_stamp}
