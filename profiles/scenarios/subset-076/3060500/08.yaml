format: 1
id: "3060500.8"
name: Reports as the front end and the rear end pass an RBC/RBC border
description: >
  The RBC announces the border in the mode under test, as entering TR or NL deletes the order
  (4.10). NL has no mark for these reports in 4.5.2, but it manages handovers, and 3.15.1.3.1 asks
  for them.
clauses: [3.6.5.1.4 e), 3.6.5.1.4 k), 3.15.1.3.1, 4.5.2.1]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: [FS, LS, OS, SR, TR, NL, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
not_applicable:
  - {when: {mode: RV}, reason: "the order is deleted on entering RV, and rejected in it", clause: "4.10.1.3, 4.8.4, 3.15.4.6"}
parameters: {trip_speed: 110 km/h}
steps:
  - use: start
  - title: The border is announced, and the train calls the accepting RBC
    steps:
      - set: {border: round($front / 1 m) * 1 m + 140 m}
      - send:
          message: 24
          NID_LRBG: $line.nid_c/101
          packets: [{packet: 131, Q_DIR: nominal, D_RBCTR: $border - 1000 m, NID_RBC: 46}]
      - expect: {message: 159, unit: 46}
  - {title: "Step 1: the train moves up to the border", use: run}
  - title: "Step 2: a report as the max safe front end passes"
    steps:
      - {use: report, with: {within: 60 s}}
      - {use: front-has-passed, with: {location: $border}}
  - title: "Steps 3, 4: the train moves on, and reports as the min safe rear end passes"
    steps:
      - {use: report, with: {within: 60 s}}
      - {when: {mode: {not: NL}}, use: rear-has-passed, with: {location: $border}}
      - when: {mode: NL}
        title: In NL it is the rear end of the engine, whose length the case does not give
        clause: 4.4.15.1.3
        check: {value: $lrbg_at + $d_lrbg - $over, is: $border - 1.5 m .. $border + $train_length + $slack}
  - title: The handing over RBC ends its session
    steps:
      - send: {message: 24, via: 45, packets: [{packet: 42, Q_DIR: both, Q_RBC: terminate}]}
      - expect: {message: 156, unit: 45}
      - expect: {connection: [released, down], unit: 45}
  - use: finish
