format: 1
name: Each connection has a new random number
clauses: [Subset-037-2 6.2.3.2.2.4]
tags: [acceptance, euroradio]
include: common.yaml
steps:
  - caller: {handshake: three_calls}
