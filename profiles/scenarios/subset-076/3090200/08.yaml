format: 1
id: "3090200.8"
name: An EOLM for the other direction leaves the train deaf to the loop
clauses: [3.6.3.1.3, 3.9.2.10, 3.9.2.12, 4.8.3.1.1, 4.8.4.2, 7.4.2.30]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
variants:
  - {passed: nominal, valid_for: reverse}
  - {passed: reverse, valid_for: nominal}
parameters:
  supply: {m_voltage: 1}
steps:
  - use: reach-with-track-data
  - {use: lay-eolm, with: {orientation: $passed, q_dir: $valid_for}}
  - {use: traction-infill, with: {q_dir: both, start: 1120 m, end: 1200 m}}
  - {title: "Step 1: the train reads an EOLM that is for the other direction", use: pass-eolm}
  - {title: "Step 2: both telegrams are recorded", use: eolm-is-recorded}
  - title: "Step 3: it runs over the loop, and past the change of traction system that this sends"
    expect: [{telegram: loop, packet: 39}, {position: {min: 1260 m}, within: 60 s}]
  - {title: "Step 4: no loop message is recorded", expect_no: {jru: message_from_loop, for: 1 s}}
  - title: "Step 5: no change of traction system is shown"
    expect_no: {symbol: [TC25, TC26], for: 1 s}
  - {title: End conditions, use: as-before}
