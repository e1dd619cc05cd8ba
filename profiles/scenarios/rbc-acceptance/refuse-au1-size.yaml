format: 1
name: An AU1 of the wrong size gets no AU2
clauses: [Subset-037-2 table 20]
tags: [acceptance, euroradio, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: {handshake: au1_size}
