format: 1
name: The operator accepts a train whose position is unknown
clauses: [5.4.3.2]
tags: [start]
train: {position: unknown}
steps:
  - answers: {position: off}
  - driver: start_mission
  - expect: {message: 157}
  - {title: It waits for the verdict, expect_no: {message: 129, for: 10 s}}
  - {rbc: {accept_train: {}}, outcome: acknowledged}
  - expect: [{message: 129}, {mode: SR}]
