format: 1
id: "3050700.6"
name: An order to terminate ends a failing set-up with the RBC, and its symbol
clauses: [3.5.3.7 a), 3.5.3.13, 3.5.7.1, 3.5.7.3, 3.5.7.4, 3.5.7.5, 4.7.2, 7.4.2.10, A.3.1]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS, SR, SH, TR, PT, NL, RV]}
not_applicable:
  - when: {mode: SH}
    reason: In SH an order to establish a session only stores the RBC, and no call is made
    clause: 4.4.8.1.5.1
parameters: {session: false}
steps:
  - use: reach-unconnected
  - use: set-up-is-given-up
  - {title: End conditions, use: ends-unconnected}
