format: 1
name: The MA after a trip describes the track anew
clauses: [3.7.2.2, 5.11.2.2 A035]
tags: [acceptance, procedures]
include: common.yaml
steps:
  - use: mission
  - use: trip
  - driver: start_mission
  - use: await-ma
  - check_ma: complete
