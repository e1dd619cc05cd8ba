format: 1
name: A train that has left can open a new session at once
clauses: [3.5.3.7 c), 3.5.5.2 b)]
tags: [acceptance, session]
include: common.yaml
steps:
  - caller: start
  - caller: terminate
  - caller: release
  - caller: start
