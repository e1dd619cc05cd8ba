format: 1
name: Message 155 gets a system version that the train supports
clauses: [3.5.3.7 c)]
tags: [acceptance, session]
include: common.yaml
steps:
  - caller: open_session
  - caller: terminate
  - check_rules: [session-opening, undecodable, invalid-value]
