format: 1
name: When the train has deleted its track description, the next MA brings it again
description: >
  A new axle load makes the train cut all that it holds back to its front end (3.18.3.7).
clauses: [3.7.2.2, 3.8.2.7.3]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: mission
  - driver: {train_data: {axle_load: B1}}
  - use: await-ma
  - check_ma: complete
