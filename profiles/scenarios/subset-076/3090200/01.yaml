format: 1
id: "3090200.1"
name: Infill for a main signal whose group has been read is ignored
clauses: [3.9.2.11, 4.8.4.1.1]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
steps:
  - use: reach-with-eolm
  - {title: "Step 1: the train runs at 40 km/h", use: run-at-40}
  - {title: "Step 2: it reads group 102, the main signal's, with an EOLM", use: pass-single-eolm}
  - {title: "Step 3: the telegram is recorded", use: single-eolm-is-recorded}
  - title: "Step 4: beyond it, the loop sends 25 km/h for that signal"
    use: slow-infill
    with: {main: 102, start: 1220 m, end: 1260 m}
  - {title: "Step 5: the message is recorded", use: slow-infill-is-recorded, with: {main: 102}}
  - {title: "Step 6: the train is not braked", steps: [{use: no-brake}, {expect: {speed: 40 km/h}}]}
  - {title: End conditions, steps: [{use: as-before}, {use: loop-is-heard}]}
