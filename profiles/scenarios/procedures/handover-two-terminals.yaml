format: 1
name: RBC/RBC handover with two mobile terminals
clauses: [3.15.1.3, 5.15.2]
tags: [handover]
include: [common.yaml]
line: mainline
train: {start: 48500 m}
steps:
  - use: start
  - title: It calls the accepting RBC as soon as the border is announced
    expect:
      in_order:
        - {message: 3, unit: 45, packet: 131, NID_RBC: 46}
        - {message: 155, unit: 46}
        - {message: 129, unit: 46}
        - {message: 8, unit: 46}
  - mark: departure
  - drive: {speed: 100 km/h}
  - expect: [{message: 136, unit: 45, within: 15 s}, {message: 136, unit: 46, within: 15 s}]
  - title: The accepting RBC takes over with the max safe front end
    expect: {message: 3, unit: 46, at: 49950 m .. 50010 m, within: 120 s}
  - title: The other lets go with the min safe rear end
    expect: {message: 156, unit: 45, at: 50200 m .. 50240 m, within: 30 s}
  - expect_no: {message: 156, unit: 46, for: 90 s}
  - use: never-braked
