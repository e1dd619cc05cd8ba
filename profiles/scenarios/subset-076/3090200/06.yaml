format: 1
id: "3090200.6"
name: An EOLM that is passed in reverse prepares the train for the loop
clauses: [3.6.2.4.2, 3.9.2.10, 3.9.2.12, 4.8.3.1.1, 4.8.4.2, 7.4.2.30]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
# Case 7 has the other traction systems.
variants:
  supply:
    - {name: AC 25 kV, m_voltage: 1, symbol: TC25}
    - {name: AC 15 kV, m_voltage: 2, symbol: TC27}
    - {name: DC 3 kV, m_voltage: 3, symbol: TC29}
steps:
  - use: reach-with-track-data
  # The loop is oriented as the group, so it too is passed in reverse.
  - {use: lay-eolm, with: {orientation: reverse, q_dir: reverse}}
  - {use: traction-infill, with: {q_dir: reverse, start: 1120 m, end: 1200 m}}
  - {title: "Step 1: the train reads the EOLM, balise 2 first", use: pass-eolm}
  - {title: "Step 2: both telegrams are recorded", use: eolm-is-recorded}
  - use: traction-is-changed
