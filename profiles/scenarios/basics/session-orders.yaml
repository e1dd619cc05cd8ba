format: 1
name: The RBC ends a session, and a balise group has it opened again
clauses: [3.5.3.4, 3.5.5.1, 3.5.5.2]
tags: [session]
line: {base: demo, national_values: {T_NVCONTACT: 200 s}}
steps:
  - driver: start_mission
  - expect: {mode: FS}
  - drive: {speed: 40 km/h, until: 200 m}
  - rbc: end_session
    outcome: terminated
  - expect: {in_order: [{message: 156}, {message: 39}, {connection: released}]}
  - expect: {symbol: {not: Connection up}}
  - balise_group:
      at: 100 m ahead
      packets: [{packet: 42, Q_RBC: 1, NID_RBC: $line.nid_rbc}]
  - expect: {connection: connecting, at: 300 m .. 320 m}
  - expect: {in_order: [{message: 155}, {message: 32}, {message: 159}]}
