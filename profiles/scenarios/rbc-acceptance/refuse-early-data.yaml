format: 1
name: Data in place of AU3 set up no connection
clauses: [Subset-037-2 6.2.3.2.2.6]
tags: [acceptance, euroradio, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: {handshake: data_for_au3}
