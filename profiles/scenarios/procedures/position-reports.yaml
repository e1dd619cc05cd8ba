format: 1
name: Reports by time, by distance and at a place
clauses: [3.6.5.1.5, 3.6.5.1.7]
tags: [parameters]
include: [common.yaml]
steps:
  - use: run-to
  - rbc: {position_reports: {every: 4 s}}
  - expect: {message: 136, count: 3, every: 4 s}
  - rbc: {position_reports: {distance: 100 m}}
  - expect: {message: 136, count: 3, every: 100 m, within: 30 s}
  - rbc: {position_reports: {at: [{at: 1400 m, end: rear}]}}
  - title: The train is 200 m long, and its min safe rear end is a little further back
    expect: {message: 136, at: 1600 m .. 1630 m, within: 60 s}
  - expect_no: {message: 136, for: 30 s}
