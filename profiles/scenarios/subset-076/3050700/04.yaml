format: 1
id: "3050700.4"
name: A failing set-up with an RIU is shown after 45 s
clauses: [3.5.7.1, 3.5.7.2, 3.5.7.3 a), 3.5.7.5, 3.5.7.7, 4.7.2, 7.4.2.29, A.3.1]
include: common.yaml
matrix: {level: L1, mode: FS}
parameters: {unit: riu}
steps:
  - use: reach-unconnected
  - use: refuse-calls
  - {title: "Step 1: a group orders a session", use: order, with: {action: establish}}
  - {title: "Step 2: its telegrams are recorded", use: order-is-recorded, with: {action: establish}}
  - {title: "Step 3: the train calls", use: first-request}
  - {title: "Step 4: that fails, and it calls again", use: repeated-request}
  - {title: "Step 5: and a third time", use: repeated-request}
  - {title: "Step 6: 45 s after the first call the failure is shown", use: lost-is-shown-on-time}
  - {title: "Step 7: that is recorded", use: lost-is-recorded}
  - {title: End conditions, use: ends-lost}
