format: 1
name: A train that reports Shunting is ordered to terminate
clauses: [5.6.2.2 S100]
tags: [acceptance, procedures]
include: common.yaml
train: {start: $site.shunting.start, facing: $site.shunting.facing}
steps:
  - use: wake-up
  - driver: shunting
  - expect: {message: [27, 28], within: 30 s, optional: true, as: answered}
  - when: {answered.seen: false}
    steps:
      - {title: Grant the request, rbc: {shunting: {grant: true}}}
      - {clause: 5.6.2.2 S050, expect: {message: [27, 28], within: $patience}}
  - expect: {mode: SH, within: 1 s, optional: true, as: shunts}
  - {when: {shunts.seen: false}, not_applicable: "the RBC does not grant shunting at $front"}
  - title: The RBC orders the termination
    clause: 5.6.2.2 S100
    expect: {message: any, from: track, packet: 42, Q_RBC: 0, within: $patience}
  - use: terminated
