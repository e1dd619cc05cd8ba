format: 1
name: A balise group brings a speed restriction, and a faulty one brakes the train
clauses: [3.11.5, 3.16.2.5.1]
tags: [balises]
steps:
  - driver: start_mission
  - expect: {mode: FS}
  - balise_group:
      at: 200 m
      packets:
        - {packet: 65, NID_TSR: 1, D_TSR: at 800 m, L_TSR: at 1100 m, Q_FRONT: 1, V_TSR: 40 km/h}
  - drive: {until: 850 m}
  - expect: {jru: telegram_from_balise, packet: 65, D_TSR: 600 m, L_TSR: 300 m}
  - expect: {permitted_speed: 40 km/h, speed: {max: 40 km/h}}
  - expect_no: {service_brake: true, for: 0 s}
  - balise_group: {at: 50 m ahead, balises: [{}, missing]}
  - expect: {text: Balise read error, service_brake: true}
  - expect: {jru: balise_group_error}
