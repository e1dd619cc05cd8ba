format: 1
name: A session whose version the train declines can still be terminated
clauses: [3.5.3.9, 3.5.5.2 b)]
tags: [acceptance, session]
include: common.yaml
steps:
  - caller: decline_version
  - caller: terminate
