format: 1
name: A train with a valid position may start, by MA or SR authorisation
clauses: [5.4.3.2 S11, 5.4.3.2 S21]
tags: [acceptance, start]
include: common.yaml
steps:
  - use: start-of-mission
  - expect: {message: [2, 3, 33], within: 30 s, optional: true, as: allowed}
  - {when: {allowed.seen: false}, use: await-ma}
  - title: The train can use the answer
    clause: 5.4.3.2 S21
    expect: {mode: [FS, OS, LS, SR]}
