format: 1
name: The radio is lost for a short time, and then for more than 5 minutes
description: On simulated time the long timers cost nothing. A named match is a point to measure from.
clauses: [3.5.4.2, 3.5.7.5, 3.16.3.4.1]
tags: [radio, misbehaves]
steps:
  - driver: start_mission
  - expect: {mode: FS}
  - drive: {speed: 40 km/h, for: 30 s}

  - title: A cut connection comes back, and the session goes on
    steps:
      - radio_fault: {action: cut}
      - expect: {in_order: [{connection: down}, {connection: up}]}
      - expect_no: {message: 155, for: 10 s}

  - send: {message: 24}
  - expect: {message: 24, as: last_heard}
  - radio_fault: {action: no_coverage}
  - title: The driver is told after 45 s
    expect: {symbol: Connection lost or set-up failed, after: 45 s ± 1 s}
  - title: T_NVCONTACT is 60 s on this line, and its reaction the service brake
    expect: {service_brake: true, since: last_heard, after: 60 s ± 1 s}
  - expect: {speed: 0 km/h, within: 60 s}
  - title: After 5 minutes the session is over
    expect: {decision: any, by: train, clause: 3.5.4.2.1, after: 5 min ± 2 s}
