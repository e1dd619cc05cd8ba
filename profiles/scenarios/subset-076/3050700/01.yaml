format: 1
id: "3050700.1"
name: In a Start of Mission, the third failed call is shown
clauses: [3.5.3.4 a), 3.5.3.7 a), 3.5.7.1, 3.5.7.5, A.3.1]
include: common.yaml
matrix: {level: [L2, L3], mode: SB}
# Calls that nobody answers outlast the timer, which does not run in a Start of Mission (3.5.7.3).
variants: {calls: [refuse, ignore]}
steps:
  - use: reach-start-of-mission
  - radio_fault: {action: $calls}
  - driver: driver_id
  - {title: "Step 1: the train calls", use: first-request}
  - {title: "Step 2: that fails, and it calls again", use: repeated-request}
  - title: "Step 3: and a third time"
    steps: [{use: repeated-request}, {use: request-fails}]
  - title: "Step 4: only now is the failure shown"
    expect: {symbol: ST04, since: previous, within: $at_once}
  - {title: "Step 5: that is recorded", use: lost-is-recorded}
  - title: There is no fourth call
    clause: 3.5.3.7 a)
    expect_no: {connection: connecting, for: 20 s}
  - {title: End conditions, use: ends-lost}
