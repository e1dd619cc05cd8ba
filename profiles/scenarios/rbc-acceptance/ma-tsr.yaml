format: 1
name: The line's temporary speed restrictions come with the MA
clauses: [3.7.2.4]
tags: [acceptance, ma]
include: common.yaml
train: {start: $site.tsr.start, facing: $site.tsr.facing}
steps:
  - use: first-ma
  - check_ma: tsrs
