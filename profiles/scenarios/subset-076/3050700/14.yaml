format: 1
id: "3050700.14"
name: In a Start of Mission, the connection is shown as up
clauses: [3.5.3.4 a), 3.5.7.1, 3.5.7.3, 3.5.7.5]
include: common.yaml
matrix: {level: [L2, L3], mode: SB}
steps:
  - use: reach-start-of-mission
  - driver: driver_id
  - {title: "Step 1: the train calls", use: first-request}
  - {title: "Step 2: the connection is confirmed", use: is-confirmed}
  - {title: "Step 3: only now is it shown as up", use: up-is-shown-on-time}
  - {title: "Step 4: that is recorded", use: up-is-recorded}
  - title: End conditions
    steps:
      - expect: [{message: 159}, {message: 157, Q_STATUS: valid}]
      - {use: check-state, with: {in_session: true}}
      - use: shows-up
