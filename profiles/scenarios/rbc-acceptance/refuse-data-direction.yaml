format: 1
name: Data with the wrong direction flag get DI
clauses: [Subset-037-2 table 20]
tags: [acceptance, euroradio, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: {handshake: dt_direction}
