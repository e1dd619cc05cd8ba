format: 1
id: "3050700.8"
name: A connection with the RBC, ordered by balise, is shown as up
description: >
  In SH the order only stores the RBC (4.4.8.1.5.1), which is checked last. So there it comes just
  before, and the calls go on in SH: with no mission that entry ends none (5.5.2.3, 3.5.3.7 a).
clauses: [3.5.3.13, 3.5.7.1, 3.5.7.3 a), 3.5.7.5, 3.5.7.7, 7.4.2.10]
include: common.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, SH, TR, NL, RV]}
steps:
  - {when: {mode: {not: SH}}, use: reach-knowing-the-rbc}
  - {when: {mode: SH}, steps: [{use: reach-just-before-SH}, {use: refuse-calls}]}
  - use: connection-is-set-up
  - {title: End conditions, use: up-without-session}
  - when: {mode: SH}
    steps:
      - {use: order, with: {action: terminate}}
      - expect: {connected: false}
      - use: order-in-SH-makes-no-call
