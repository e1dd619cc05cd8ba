format: 1
id: "3050700.15"
name: A connection with the RBC that was shown as lost is shown as up again
clauses: [3.5.4.2, 3.5.7.1, 3.5.7.5]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS, SR]}
steps:
  - use: reach-connected
  - {title: The connection is lost for 45 s, use: lose-until-shown}
  - clear_faults
  - {title: "Step 1: the train calls", use: first-request}
  - {title: "Step 2: the connection is confirmed", use: is-confirmed}
  - {title: "Steps 3, 5: it is shown as up, and no longer as lost", use: up-is-shown-on-time}
  - {title: "Steps 4, 6: both are recorded", use: up-is-recorded}
  - title: End conditions
    steps:
      - expect_no: {message: 155, for: 3 s}
      - use: check-state
      - use: shows-up
