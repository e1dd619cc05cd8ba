format: 1
id: "4080407.5"
name: A shortening is ignored while an emergency stop is not revoked
description: The Train Data are acknowledged, so the emergency stop is the only reason.
clauses: [3.8.6.1, 4.8.3.1.1, "4.8.3.1.1 [5]", 4.8.4.2, 8.7.5]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS]}
parameters: {linking: true, target: 1450 m}
steps:
  - use: reach
  - title: A conditional emergency stop is accepted, and becomes the EOA
    steps:
      - send: {message: 15, NID_EM: 1, D_REF: 0 m, D_EMERGENCYSTOP: at $target}
      - expect: {message: 147, NID_EM: 1, Q_EMERGENCYSTOP: 0}
  - {title: "Step 1: the train runs", drive: {speed: 10 km/h, until: 5 m ahead}}
  - {title: "Step 2: in OS the driver asks for the limits", use: show-limits}
  - {title: "Step 3: that is recorded", use: show-limits-is-recorded}
  - {title: "Step 4: the target is shown", use: target-is-unchanged}
  - {title: "Step 5: message 9 comes", use: request-shortening}
  - {title: "Step 6: it is recorded", use: request-is-recorded}
  - {title: "Steps 7 to 10: neither 138 nor 137 is sent or recorded", use: no-answer}
  - {title: "Step 11: the target is unchanged", use: target-is-unchanged}
  - title: End conditions
    steps:
      - use: check-state
      - {expect: {text: Emergency stop}, clause: 3.10.2.6}
  - title: "Control: after the revocation the same request is granted"
    steps:
      - {send: {message: 18, NID_EM: 1, M_ACK: 1}, outcome: acknowledged}
      - use: control
