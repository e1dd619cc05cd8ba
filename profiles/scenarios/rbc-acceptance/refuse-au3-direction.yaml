format: 1
name: An AU3 with the wrong direction flag gets DI
clauses: [Subset-037-2 table 20]
tags: [acceptance, euroradio, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: {handshake: au3_direction}
