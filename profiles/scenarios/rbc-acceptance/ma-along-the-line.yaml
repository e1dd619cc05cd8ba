format: 1
name: Over up to 3 km, every MA is complete and agrees with the line
clauses: [3.7.2.2, 3.6.2.2.2 b)]
tags: [acceptance, ma, slow]
include: common.yaml
train: {start: $site.run.start, facing: $site.run.facing}
steps:
  - use: mission
  - drive: {speed: 60 km/h}
  - expect: {position: $site.run.to ± 20 m, within: 10 min, optional: true, as: there}
  - stop
  - check_ma: [complete, speeds, tsrs, gradients, linking, ends, timers]
  - check_rules: [lrbg-not-reported, lrbg-stale, lrbg-unknown]
  - {when: {there.seen: false}, inconclusive: "the train got as far as $front, short of $site.run.to"}
