format: 1
name: A whole mission, message by message
description: The first scenario to read. It shows in_order, states and the JRU.
clauses: [3.5.3.7, 3.5.5.2, 5.4.3.2, 5.5.3.1]
tags: [session]
check: true              # the traffic must also pass the rules of `pcap check`
line: demo
train: {profile: intercity, start: 150 m}
steps:
  - driver: start_mission
  - title: The session opens
    expect:
      in_order:
        - {connection: up}
        - {message: 155}
        - {message: 32, M_VERSION: "2.0"}
        - {message: 159}
  - title: The train says where it is and what it is, and asks for an MA
    expect:
      in_order:
        - {message: 157, Q_STATUS: valid, NID_LRBG: 123/101, D_LRBG: 50 m}
        - {message: 129, packet: 11, L_TRAIN: 200 m}
        - {message: 8}
        - {message: 132}
        - {message: 3, packets: [{packet: 15}, {packet: 21}, {packet: 27}]}
  - expect: {mode: FS, level: L2, symbol: Connection up}
  - expect: {jru: message_from_rbc, message: 3}
  - drive: {until: 500 m}
  - stop
  - driver: end_mission
  - title: The mission and the session end
    expect:
      in_order:
        - {message: 150}
        - {message: 24, packet: 42, Q_RBC: 0}
        - {message: 156}
        - {message: 39}
        - {connection: released}
