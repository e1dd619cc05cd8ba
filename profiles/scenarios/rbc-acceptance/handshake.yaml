format: 1
name: The RBC proves its identity and key, and accepts ours
clauses: [Subset-037-2 6.2.3.2.2.4]
tags: [acceptance, euroradio]
include: common.yaml
steps:
  - caller: connect
