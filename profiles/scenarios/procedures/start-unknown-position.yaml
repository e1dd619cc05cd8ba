format: 1
name: Without a position the train starts in SR, and gets an MA at the first group
clauses: [5.4.3.2, 3.6.2.2.2.2]
tags: [start]
train: {position: unknown}
steps:
  - driver: start_mission
  - expect:
      in_order:
        - {message: 157, Q_STATUS: unknown}
        - {message: 41, NID_LRBG: 16777215}
        - {message: 132}
        - {message: 2, NID_LRBG: 16777215}
        - {symbol: MO10}
        - {mode: SR}
  - drive: {}
  - expect: {mode: FS, at: 400 m .. 430 m, within: 60 s}
