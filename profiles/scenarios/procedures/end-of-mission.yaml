format: 1
name: Closing the desk ends the mission and the session
clauses: [5.5.3.1.3, 3.5.5.2]
tags: [sessions]
include: [common.yaml]
steps:
  - use: run-to
  - driver: end_mission
  - expect:
      within: 60 s
      in_order:
        - {message: 150, M_MODE: SB, V_TRAIN: 0}
        - {message: 24, packet: 42, Q_RBC: 0}
        - {message: 156}
        - {message: 39, M_ACK: 0}
        - {connection: released}
