format: 1
name: Packets that TCP splits or joins are understood
clauses: [Subset-098 6.4.5]
tags: [acceptance, euroradio]
include: common.yaml
steps:
  - caller: {handshake: segments}
