format: 1
name: Train data sent again over a new connection are acknowledged
clauses: [3.18.3.4.1, 3.5.4.1]
tags: [acceptance, start, misbehaves]
include: common.yaml
steps:
  - use: mission
  - radio_fault: {action: cut, message: 129, count: 1}
  - driver: train_data
  - expect: {connection: up, within: $patience}
  - title: The train data are acknowledged
    clause: 3.18.3.4.1
    expect: {message: 8, within: $patience}
