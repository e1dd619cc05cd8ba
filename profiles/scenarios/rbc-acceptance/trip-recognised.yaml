format: 1
name: The report of Post Trip gets message 6
clauses: [5.11.2.2 A115]
tags: [acceptance, procedures]
include: common.yaml
steps:
  - use: mission
  - use: trip
