format: 1
id: "3090200.7"
name: An EOLM at the end of a loop makes the train hear that loop
clauses: [3.9.2.10, 3.9.2.12, 4.8.3.1.1, 4.8.4.2, 7.4.2.30]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
# Case 6 has the other traction systems.
variants:
  supply:
    - {name: DC 1.5 kV, m_voltage: 4, symbol: TC31}
    - {name: DC 750 V, m_voltage: 5, symbol: TC33}
steps:
  - use: reach-with-track-data
  # By its distances the loop ends at the EOLM. They must not restrict the reception (3.9.2.12).
  - {use: lay-eolm, with: {orientation: nominal, q_dir: nominal, distance: 0 m, length: 0 m}}
  - {use: traction-infill, with: {q_dir: nominal, start: 1050 m, end: 1130 m}}
  - {title: "Step 1: inside the loop, the train reads the EOLM", use: pass-eolm}
  - {title: "Step 2: both telegrams are recorded", use: eolm-is-recorded}
  - use: traction-is-changed
