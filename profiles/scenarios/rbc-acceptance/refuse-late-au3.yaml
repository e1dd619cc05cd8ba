format: 1
name: An AU3 after the set-up gets DI
clauses: [Subset-037-2 6.3.3.5]
tags: [acceptance, euroradio, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: {handshake: au3_again}
