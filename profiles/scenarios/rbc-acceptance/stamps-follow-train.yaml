format: 1
name: Time stamps are the train's time of sending, and never ahead
clauses: [3.16.3.2.1, 3.16.3.2.2, 3.16.3.3.1]
tags: [acceptance, time]
include: common.yaml
train: {start: $site.main.start, facing: $site.main.facing, stored: {t_train: 3000000000}}
steps:
  - caller: start
  - wait: 10 s
  - caller: carry_on
  - check_stamps
