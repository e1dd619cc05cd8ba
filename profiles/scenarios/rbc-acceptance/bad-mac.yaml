format: 1
name: A message with a wrong MAC is not used
clauses: [Subset-037-2 table 20]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: bad_mac}
