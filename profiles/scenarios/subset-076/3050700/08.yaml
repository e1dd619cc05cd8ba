format: 1
id: "3050700.8"
name: A connection with the RBC, ordered by balise, is shown as up
clauses: [3.5.3.13, 3.5.7.1, 3.5.7.3 a), 3.5.7.5, 3.5.7.7, 7.4.2.10]
include: common.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, SH, TR, NL, RV]}
not_applicable:
  - when: {mode: SH}
    reason: In SH an order to establish a session only stores the RBC, and no call is made
    clause: 4.4.8.1.5.1
steps:
  - use: reach-knowing-the-rbc
  - use: connection-is-set-up
  - {title: End conditions, use: up-without-session}
