format: 1
description: What the scenarios of rbc-acceptance share. The places come from the line in use.
train: {start: $site.main.start, facing: $site.main.facing, stored: {t_train: 100000}}

# The SRS limits no answer time. A train repeats itself after 15 s and gives up after 60 s (A.3.1).
parameters:
  patience: 60 s
  unknown_lrbg: 16777215

define:
  start-of-mission:
    - driver: start_mission
    - title: The train data are acknowledged
      clause: 3.18.3.4.1
      expect: {message: 8, within: $patience}

  # As far as S10 of 5.4.3.2, where the driver may select Shunting.
  wake-up:
    - tiu: {power: true, cab: A}
    - driver: driver_id
    - title: The session opens
      clause: 3.5.3.7 c)
      expect: {message: 157, within: $patience}

  # No clause obliges an RBC to give an MA. It may want a run in SR first, or a route.
  await-ma:
    - {whenever: {mode: SR}, name: creeping, do: [drive: {}]}
    - expect: {message: [3, 33], within: 30 s, optional: true, as: given}
    - when: {given.seen: false, dmi.mode: SR}
      expect: {message: [3, 33], within: 3 min, optional: true, as: given}
    - when: {given.seen: false}
      steps:
        - {title: Set a route for the train, rbc: {give_ma: {}}}
        - expect: {message: [3, 33], within: $patience, optional: true, as: given}
        - {when: {given.seen: false}, inconclusive: the RBC gives no MA}
    - cancel: creeping
    - stop

  first-ma:
    - use: start-of-mission
    - use: await-ma

  mission:
    - use: first-ma
    - title: The train can use the MA
      clause: 3.7.2.2
      expect: {mode: [FS, OS, LS]}

  new-train-data:
    - expect: {message: 129, capture: {sent: T_TRAIN}}
    - title: The new train data are acknowledged
      clause: 3.18.3.4.1
      expect: {message: 8, T_TRAIN_REF: $sent, within: $patience}

  # A balise of a system version that the train does not have trips it (3.17.3.5 d).
  trip:
    - balise_group: {M_VERSION: "3.0"}
    - expect: {message: 136, M_MODE: PT, within: $patience}
    - title: The exit from Trip is recognised
      clause: 5.11.2.2 A115
      expect: {message: 6, within: $patience}

  terminated:
    - expect: {message: 156}
    - title: The termination is acknowledged
      clause: 3.5.5.2 b)
      expect: {message: 39, within: $patience}
