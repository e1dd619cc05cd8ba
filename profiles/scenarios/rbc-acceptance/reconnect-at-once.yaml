format: 1
name: A mission goes on over a new connection
clauses: [3.5.4.1]
tags: [acceptance, session, misbehaves]
include: common.yaml
steps:
  - use: mission
  - radio_fault: {action: cut}
  - expect: {connection: up, within: $patience}
  - driver: train_data
  - use: new-train-data
