format: 1
id: "3090200.4"
name: Infill from a loop other than the announced one is rejected
clauses: [3.9.2.6, 4.8.4.1.1]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
steps:
  - use: reach-with-track-data
  - {title: "Step 1: the train runs at 40 km/h", use: run-at-40}
  - {title: "Step 2: group 102 announces loop 21", use: pass-single-eolm}
  - {title: "Step 3: the telegram is recorded", use: single-eolm-is-recorded}
  - title: "Step 4: loop 22, with the same code, sends 25 km/h for the signal at group 103"
    use: slow-infill
    with: {main: 103, start: 1230 m, end: 1270 m, sender: 22}
  - title: "Step 5: the message is recorded"
    use: slow-infill-is-recorded
    with: {main: 103, sender: 22}
  - title: "Step 6: no overspeed is shown, before that signal or beyond it"
    steps:
      - {use: no-brake, with: {during: 20 s}}
      - expect: {position: {min: 1430 m}, speed: 40 km/h, status: normal, within: 1 s}
  - {title: End conditions, use: as-before}
