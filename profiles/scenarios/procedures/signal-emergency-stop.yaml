format: 1
name: A signal put to danger too late stops the train by an emergency stop
clauses: [3.8.6.1, 3.10.2.2]
tags: [signals, emergency]
include: [common.yaml]
steps:
  - {use: run-to, with: {place: 1200 m, speed: 120 km/h}}
  - {signal: {id: S1, aspect: stop, emergency: true}, outcome: stopped}
  - expect:
      in_order: [{message: 9}, {message: 138}, {message: 15}, {message: 147, Q_EMERGENCYSTOP: 0}]
  - expect: {emergency_brake: true, text: Emergency stop}
  - title: 300 m are too few at this speed
    expect: {mode: PT, within: 60 s}
  - signal: {id: S1, aspect: clear}
  - expect: {message: 18, within: 15 s}
  - driver: start_mission
  - expect: {mode: FS}
