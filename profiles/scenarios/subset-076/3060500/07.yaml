format: 1
id: "3060500.7"
name: The change from PS to SH is not reported
description: >
  The end conditions of the case give SH the code 6, which is SB. SH is 3.
clauses: [3.6.5.1.4 b), 4.5.2.1]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: PS}
parameters: {session: false}
steps:
  - use: reach
  - {title: "Step 1: the desk is opened, and the mode becomes SH", tiu: {cab: A}}
  - expect: {mode: SH}
  - title: "Steps 2 to 5: no call, no session, no report and no record of a message"
    expect_no:
      any_of: [{connection: connecting}, {message: 155}, {message: 136}, {jru: message_to_rbc}]
      for: 60 s
  - title: End conditions
    steps:
      - {use: check-state, with: {in_mode: SH}}
      - expect: {symbol: MO01, cab: A, speed: 0 km/h}
