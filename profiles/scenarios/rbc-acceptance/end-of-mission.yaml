format: 1
name: Message 150 gets the order to terminate
clauses: [5.5.3.1.3]
tags: [acceptance, procedures]
include: common.yaml
steps:
  - use: mission
  - driver: end_mission
  - expect: {message: 150}
  - title: The RBC orders the termination
    clause: 5.5.3.1.3
    expect: {message: any, from: track, packet: 42, Q_RBC: 0, within: $patience}
  - use: terminated
