format: 1
name: A packet with a wrong ALE checksum is not used
clauses: [Subset-098 6.7.1.1.3]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: bad_checksum}
