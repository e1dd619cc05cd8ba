format: 1
id: "3090200.2"
name: Infill for a main signal whose group was missed is ignored
clauses: [3.9.2.11, 4.8.4.1.1]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
steps:
  - use: reach-with-eolm
  - remove_balises: {from: 1199 m, to: 1204 m}
  - {title: "Step 1: the train runs at 40 km/h", use: run-at-40}
  - title: "Step 2: it passes the place of group 102, the main signal's, and reads nothing"
    steps:
      - expect: {position: {min: 1260 m}, within: 60 s}
      - expect_no: {any_of: [{telegram: balise}, {jru: telegram_from_balise}], for: 1 s}
  - title: "Step 3: beyond the expectation window, the loop sends 25 km/h for that signal"
    use: slow-infill
    with: {main: 102, start: 1280 m, end: 1320 m}
  - {title: "Step 4: the message is recorded", use: slow-infill-is-recorded, with: {main: 102}}
  - {title: "Step 5: the train is not braked", steps: [{use: no-brake}, {expect: {speed: 40 km/h}}]}
  - {title: End conditions, steps: [{use: as-before}, {use: loop-is-heard}]}
