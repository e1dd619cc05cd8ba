format: 1
name: A conditional emergency stop is obeyed or not, and an unconditional one trips the train
clauses: [3.10.2.2, 3.10.2.3, 5.11.2.2]
tags: [emergency]
steps:
  - driver: start_mission
  - drive: {speed: 60 km/h, until: 600 m}

  - title: The train has passed this place
    rbc: {emergency_stop: {at: 100 m behind}}
    outcome: rejected
  - expect: {message: 147, Q_EMERGENCYSTOP: 3}

  - title: This one becomes its EOA
    rbc: {emergency_stop: {at: 1400 m}}
    outcome: accepted
  - expect: {target_speed: 0 km/h, target_distance: 1400 m - $front ± 40 m}

  - driver: {acknowledges: false}
  - rbc: {emergency_stop: {}}
  - expect: [{message: 147, Q_EMERGENCYSTOP: 2}, {mode: TR, emergency_brake: true}]
  - expect: {jru: emergency_brake, M_BRAKE_COMMAND_STATE: 1}
  - wait: {until: standstill}
  - expect: {acknowledgement: trip}
  - driver: acknowledge
  - expect: [{mode: PT}, {message: 6}]
