format: 1
name: The RBC confirms a position that the train doubts
clauses: [5.4.3.2]
tags: [start]
train: {position: invalid}
steps:
  - driver: start_mission
  - expect:
      in_order:
        - {message: 157, Q_STATUS: invalid}
        - {message: 43}
        - {message: 129}
        - {message: 8}
        - {message: 132}
        - {message: 3}
  - expect: {mode: FS, level: L2}
