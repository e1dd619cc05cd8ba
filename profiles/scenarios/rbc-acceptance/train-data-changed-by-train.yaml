format: 1
name: Train data that the train changes are acknowledged
clauses: [3.18.3.4.1]
tags: [acceptance, start]
include: common.yaml
steps:
  - use: mission
  - tiu: {train_data: {length: 150 m}}
  - use: new-train-data
