format: 1
name: After a spare value the train is still served
description: >
  The RBC may use it, drop it or end the session. It must then serve the train, in this session
  or a new one.
clauses: [3.18.3.4.1]
tags: [acceptance, robustness, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: {misdeed: spare_value}
