format: 1
name: Each time stamp is later than the one before
clauses: [3.16.3.3.2]
tags: [acceptance, time]
include: common.yaml
steps:
  - caller: start
  - {repeat: 3, do: [caller: train_data]}
  - caller: terminate
  - check_rules: [stamp-order, stamp-unknown]
