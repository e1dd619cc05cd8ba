format: 1
name: A report with optional packets, in any order, is answered
clauses: [8.4.4.4.2, 8.4.1.3, 5.4.3.2 D22]
tags: [acceptance, start]
include: common.yaml
train: {start: $site.main.start, facing: $site.main.facing, position: unknown}
steps:
  - caller: open_session
  - caller: report_with_options
  - title: The RBC accepts or rejects the train
    clause: 5.4.3.2 D22
    expect: {message: [40, 41], within: $patience}
