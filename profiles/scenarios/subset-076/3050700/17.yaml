format: 1
id: "3050700.17"
name: A connection with an RIU replaces the symbol of a lost one
clauses: [3.5.7.1, 3.5.7.3 a), 3.5.7.5, 3.5.7.7, 7.4.2.29]
include: common.yaml
matrix: {level: L1, mode: SR}
# The case does not say whose connection was lost. If it is the RBC's, two terminals are needed.
variants: {lost: [rbc, riu]}
steps:
  - title: The RBC is lost in the Start of Mission; the driver overrides and selects level 1
    when: {lost: rbc}
    steps:
      - use: quiet-rbc
      - {use: stand-by, with: {in_level: L2}}
      - {use: enter-train-data, with: {in_level: L2}}
      - use: lose-until-shown
      - driver: override
      - driver: {level: L1}
      # This call stays unanswered during the steps, so that only the RIU can cause the symbol.
      - clear_faults
      - radio_fault: {action: ignore, count: 1}
      - expect: {connection: connecting, unit: rbc}
  - set: {unit: riu}
  - title: The RIU is lost
    when: {lost: riu}
    steps: [{use: reach-with-riu}, {use: lose-until-shown}, clear_faults]
  - {title: Starting conditions, steps: [{use: check-state}, {use: shows-lost}]}
  - {title: "Step 1: a group orders a session", use: order, with: {action: establish}}
  - {title: "Step 2: its telegrams are recorded", use: order-is-recorded, with: {action: establish}}
  - {title: "Step 3: the train calls the RIU", use: first-request}
  - {title: "Step 4: the connection is confirmed", use: is-confirmed}
  - {title: "Steps 5, 7: it is shown as up, and no longer as lost", use: up-is-shown-on-time}
  - {title: "Steps 6, 8: both are recorded", use: up-is-recorded}
  - title: End conditions
    steps:
      - {when: {lost: rbc}, expect: {message: 159, unit: riu}}
      - {when: {lost: riu}, expect_no: {message: 155, for: 3 s}}
      - {use: check-state, with: {in_session: true}}
      - use: shows-up
