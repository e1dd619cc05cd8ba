format: 1
name: A session outlasts 4.5 minutes without a connection
clauses: [3.5.4.1, A.3.1]
tags: [acceptance, session, slow, misbehaves]
include: common.yaml
steps:
  - caller: start
  - caller: cut
  - wait: 270 s
  - caller: connect
  - caller: resume
