format: 1
name: Packet 58 asks for reports by time or by distance
description: A matrix makes one test of each period. `every` takes a time or a distance.
clauses: [3.6.5.1.5]
tags: [reports]
matrix:
  - {by: time, period: [5 s, 20 s]}
  - {by: distance, period: 200 m}
steps:
  - driver: start_mission
  - expect: {mode: FS}
  - drive: {speed: 60 km/h, until: 60 km/h}
  - rbc:
      position_reports: {choose: $by, time: {every: $period}, distance: {distance: $period}}
    outcome: acknowledged
  - expect: {message: 136, count: 4, every: $period, M_MODE: FS, V_TRAIN: 55 km/h .. 60 km/h}
