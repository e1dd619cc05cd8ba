format: 1
name: Train data that the driver changes are acknowledged
clauses: [3.18.3.4.1]
tags: [acceptance, start]
include: common.yaml
steps:
  - use: mission
  - driver: {train_data: {max_speed: 140 km/h}}
  - use: new-train-data
