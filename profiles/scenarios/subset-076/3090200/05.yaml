format: 1
id: "3090200.5"
name: A train without a loop reader ignores the EOLM
clauses: [3.9.1.3, 4.8.4.1.1]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
train:
  start: 1000 m
  position: unknown
  stored: {level: unknown, nid_rbc: unknown}
  equipment: {loop_reader: false}
steps:
  - use: reach-with-track-data
  - use: run-at-40
  - mark: before
  - {title: "Step 1: group 102 announces a loop", use: pass-single-eolm}
  - {title: "Step 2: the telegram is recorded", use: single-eolm-is-recorded}
  - title: The train runs over the loop and past the signal as if there were none
    steps:
      - loop:
          from: 1230 m
          to: 1270 m
          NID_LOOP: $nid_loop
          sscode: $sscode
          packets: [{packet: 136, NID_BG: 103}, {packet: 12, V_MAIN: 25 km/h, L_ENDSECTION: 2 km}]
      - expect: {position: {min: 1430 m}, within: 60 s}
      - expect_no: {jru: message_from_loop, since: before, for: 1 s}
  - title: End conditions
    steps:
      - expect_no:
          any_of:
            - {service_brake: true}
            - {emergency_brake: true}
            - {symbol: ST01}
            - {text: [Trackside malfunction, Balise read error]}
          since: before
          for: 1 s
      - use: as-before
