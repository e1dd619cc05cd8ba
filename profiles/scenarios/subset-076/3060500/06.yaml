format: 1
id: "3060500.6"
name: A non leading engine reports at once on request
clauses: [3.6.5.1.4, 3.6.5.1.5 e), 4.4.15.1.4, 4.5.2.1, 7.4.2.15]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: NL}
variants: {packet: [0, 1]}
steps:
  - use: start
  - {title: "Steps 1, 2: packet 58 asks for a report now, and is recorded", use: order-reports}
  - {title: "Step 3: the report comes at once", use: report}
  - title: None follows by time, by distance or at a group
    steps:
      - use: accelerate
      - {use: no-report-at-group, with: {during: 15 s}}
  - use: finish
