format: 1
id: "4080436.7"
name: Route suitability is rejected in TR
clauses: [4.8.4.2, 7.4.2.21]
include: common.yaml
matrix: {level: [L2, L3], mode: TR}
variants: {end_mode: [FS, OS]}
steps:
  - use: reach
  - title: "Steps 1, 2: packet 70 from a balise group"
    note: The case has these steps for level 1 only, and lists no combination in level 1.
  - {title: "Step 3: message 24 brings packet 70", use: by-radio}
  - {title: "Step 4: it is recorded", use: by-radio-is-recorded}
  - title: "Step 5: the driver acknowledges the trip, and the RBC recognises the exit"
    steps:
      - driver: {acknowledge: trip}
      - expect: [{mode: PT}, {message: 136, M_MODE: PT}]
      - {rbc: {recognise_trip_exit: {}}, outcome: acknowledged}
  - {title: "Steps 6, 7: an MA leads to $end_mode", use: start-under-ma}
  - title: "Step 8: no unsuitability is shown, and the train passes the place"
    use: no-warning
  - {title: "Step 9: none is recorded", use: no-warning-is-recorded}
  - {title: End conditions, use: check-state, with: {in_mode: $end_mode}}
  - {when: {end_mode: FS}, drive: {speed: 60 km/h, until: 60 km/h}}
  - {title: "Control: now such data are shown", use: control}
  - title: A train that cannot stop before the place is tripped beyond it
    clause: 3.12.2.8
    when: {end_mode: FS}
    expect: {mode: TR, at: $barrier .. $barrier + 50 m}
