format: 1
name: The RBC of the sample capture faulty-rbc
line: {base: demo, national_values: {T_NVCONTACT: 20 s, M_NVCONTACT: none}}
check: true
define:
  ma:
    parameters: {lrbg: 123/101, profile: 2 km}
    steps:
      - send:
          message: 3
          NID_LRBG: $lrbg
          packets:
            - {packet: 15, L_ENDSECTION: 2 km}
            - packet: 21
              gradients: [{D_GRADIENT: 0, Q_GDIR: 1, G_A: 0}, {D_GRADIENT: 2 km, Q_GDIR: 1, G_A: end}]
            - packet: 27
              speeds:
                - {D_STATIC: 0 m, V_STATIC: 120 km/h, Q_FRONT: rear}
                - {D_STATIC: $profile, V_STATIC: end, Q_FRONT: rear}
steps:
  - answers: {train_data: {delay: 3 s}, ma: off, keep_alive: off}
  - driver: start_mission
  - expect: {message: 129}
  - use: ma
  - expect: {decision: finding, data: {rule: ma-before-train-data}}
  - expect: {message: 132}
  - {use: ma, with: {profile: 1500 m}}
  - expect: {decision: finding, data: {rule: ma-not-covered}}
  - {use: ma, with: {lrbg: 123/104}}
  - expect: {decision: finding, data: {rule: lrbg-not-reported}}
  - rbc: {give_ma: {}}
  - expect: {mode: FS}
  - send: {message: 24, T_TRAIN: last}
  - expect: {decision: finding, data: {rule: stamp-order}}
  - drive: {for: 30 s}
  - expect: {decision: finding, data: {rule: contact-gap}}
  - answers: on
  - driver: end_mission
  - expect: {connection: released, within: 2 min}
