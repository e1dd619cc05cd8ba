format: 1
name: No MA comes before the train data are acknowledged
clauses: [3.7.2.2, 4.8.3]
tags: [acceptance, ma]
include: common.yaml
steps:
  - use: first-ma
  - check_rules: ma-before-train-data
