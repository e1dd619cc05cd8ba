format: 1
define:
  start:
    - driver: start_mission
    - expect: {mode: FS}
  run-to:
    parameters: {place: 500 m, speed: 60 km/h}
    steps:
      - use: start
      - drive: {speed: $speed, until: $place}
  never-braked:
    - expect_no:
        any_of: [{service_brake: true}, {emergency_brake: true}, {mode: TR}]
        since: departure
        for: 1 s
