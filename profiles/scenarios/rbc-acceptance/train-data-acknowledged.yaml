format: 1
name: Message 8 names the train data that it acknowledges
clauses: [3.18.3.4.1, 8.7.4]
tags: [acceptance, start]
include: common.yaml
steps:
  - caller: open_session
  - caller: report
  - caller: train_data
