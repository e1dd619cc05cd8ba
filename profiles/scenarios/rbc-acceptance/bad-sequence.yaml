format: 1
name: A packet with an old ALE sequence number is not used
clauses: [Subset-098 6.6.2.2.3]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: old_sequence}
