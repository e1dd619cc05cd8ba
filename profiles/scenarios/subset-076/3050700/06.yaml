format: 1
id: "3050700.6"
name: An order to terminate ends a failing set-up with the RBC, and its symbol
description: >
  In SH the order only stores the RBC (4.4.8.1.5.1), which is checked last. So there it comes just
  before, and the calls go on in SH: with no mission that entry ends none (5.5.2.3, 3.5.3.7 a).
clauses: [3.5.3.7 a), 3.5.3.13, 3.5.7.1, 3.5.7.3, 3.5.7.4, 3.5.7.5, 4.7.2, 7.4.2.10, A.3.1]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS, SR, SH, TR, PT, NL, RV]}
parameters: {session: false}
steps:
  - {when: {mode: {not: SH}}, use: reach-unconnected}
  - {when: {mode: SH}, use: reach-just-before-SH}
  - use: set-up-is-given-up
  - {title: End conditions, use: ends-unconnected}
  - {when: {mode: SH}, use: order-in-SH-makes-no-call}
