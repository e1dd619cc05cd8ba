format: 1
name: An MA in the line's other direction is complete and agrees with the line
clauses: [3.6.2.2.1, 3.6.3.1.1]
tags: [acceptance, ma]
include: common.yaml
train: {start: $site.against.start, facing: $site.against.facing}
steps:
  - use: first-ma
  - check_ma: [complete, speeds, gradients, linking, ends]
