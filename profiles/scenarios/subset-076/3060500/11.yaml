format: 1
id: "3060500.11"
name: A report at an LRBG compliant group, with no parameters stored
clauses: [3.6.2.2.2 a), 3.6.5.1.4 j), 8.6.4]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: [FS, LS, OS, SR, SH, SL, SB, TR, PT, SF, NL, RV]}
variants:
  - {packet: 0, announced: false}
  - {packet: 1, announced: false, when: {mode: [SR, RV]}}
  - {packet: 0, announced: true, when: {mode: FS}}
not_applicable:
  - when: {mode: [SB, SH, SL, SF]}
    reason: the report at each balise group is not an active function in $mode
    clause: 4.5.2.1
steps:
  - use: start-with-101
  - when: {announced: true}
    use: give-linking
    with: {number: 111, location: round($antenna / 1 m) * 1 m + 12 m}
  - use: accelerate
  - {title: "Steps 1, 2: a linked group is passed and recorded", use: pass-lrbg}
  - {title: "Step 3: it is reported", use: report}
  - use: finish
