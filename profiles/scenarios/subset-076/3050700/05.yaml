format: 1
id: "3050700.5"
name: A lost connection with an RIU is shown after 45 s
clauses: [3.5.4.2, 3.5.7.1, 3.5.7.2, 3.5.7.3 b), 3.5.7.5, 3.5.7.7, 4.7.2, A.3.1]
include: common.yaml
matrix: {level: L1, mode: FS}
parameters: {unit: riu}
steps:
  - use: reach-with-riu
  - {title: "Step 1: the connection is lost", use: lose-connection}
  - {title: "Step 2: the train calls at once", use: first-request}
  - {title: "Steps 3, 4: that fails, and it calls again", use: repeated-request}
  - {title: "Steps 5, 6: and a third time", use: repeated-request}
  - {title: "Step 7: 45 s after the first call it is no longer shown as up", use: up-is-removed-on-time}
  - {title: "Step 9: it is shown as lost", use: lost-is-shown-on-time}
  - {title: "Steps 8, 10: both are recorded", use: lost-is-recorded}
  - {title: End conditions, steps: [{use: ends-lost}, {use: session-was-kept}]}
