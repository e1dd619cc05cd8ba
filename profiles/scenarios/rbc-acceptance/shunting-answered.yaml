format: 1
name: A request for shunting is granted or refused, by its time stamp
description: >
  An RBC may leave the decision to its operator.
clauses: [5.6.2.2 S050, 8.7.10, 8.7.11]
tags: [acceptance, procedures]
include: common.yaml
steps:
  - use: wake-up
  - driver: shunting
  - expect: {message: [27, 28], within: 30 s, optional: true, as: answered}
  - when: {answered.seen: false}
    steps:
      - {title: Decide on the request, rbc: {shunting: {grant: false}}}
      - {clause: 5.6.2.2 S050, expect: {message: [27, 28], within: $patience}}
  - check_rules: wrong-reference
