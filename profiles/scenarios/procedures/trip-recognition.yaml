format: 1
name: After passing its EOA the train cannot start until the RBC recognises the exit from Trip
clauses: [5.11.2.2, 5.11.4.1.1]
tags: [emergency]
include: [common.yaml]
steps:
  - use: start
  - answers: {trip_exit: off}
  - {rbc: {shorten_ma: {to: 380 m, danger_point: 200 m, release_speed: 40 km/h}}, outcome: granted}
  - drive: {speed: 25 km/h, ignore_limits: true}
  - expect: {mode: TR, at: 380 m .. 410 m, within: 90 s}
  - stop
  - expect: {message: 136, M_MODE: PT, within: 30 s}
  - expect_no: {button: start, for: 20 s}
  - {rbc: {recognise_trip_exit: {}}, outcome: acknowledged}
  - expect: {button: start}
  - driver: start_mission
  - expect: {mode: FS}
