format: 1
name: The session goes on when the train's clock wraps
description: >
  The clock wraps 5 s after message 155.
clauses: [3.16.3.2.3]
tags: [acceptance, time]
include: common.yaml
train: {start: $site.main.start, facing: $site.main.facing, stored: {t_train: 4294966796}}
steps:
  - caller: start
  - wait: 6 s
  - caller: after_wrap
  - check_stamps
  - check_rules: [stamp-order, stamp-unknown]
