format: 1
name: An undefined safety feature is refused, or answered with the default
clauses: [Subset-037-2 table 20]
tags: [acceptance, euroradio, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: {handshake: safety_feature}
