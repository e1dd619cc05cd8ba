format: 1
name: A call for another RBC is refused, or answered in the RBC's own name
clauses: [Subset-037-2 6.2.3.2.2.5]
tags: [acceptance, euroradio, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: {handshake: other_rbc}
