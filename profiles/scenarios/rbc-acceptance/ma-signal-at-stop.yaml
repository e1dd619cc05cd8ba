format: 1
name: The MA does not pass a signal at stop
clauses: [3.8.1.1]
tags: [acceptance, ma, hook]
include: common.yaml
train: {start: $site.signal.start, facing: $site.signal.facing}
parameters: {ordered: false}
steps:
  - when: {site.signal.aspect: clear}
    steps:
      - signal: {id: $site.signal.id, aspect: stop}
      - set: {ordered: true}
  - use: first-ma
  - wait: 5 s
  - {check_ma: ends, at_stop: $site.signal.id}
finally:
  - {when: {ordered: true}, signal: {id: $site.signal.id, aspect: clear}}
