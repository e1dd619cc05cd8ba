format: 1
name: high-speed
description: A 200 m trainset for 320 km/h, with gamma brake models
nid_engine: 3001
running_number: 9301

train_data:
  length: 200 m
  max_speed: 320 km/h
  brake_position: passenger_P
  gamma:
    emergency_build_up: 2.5 s
    service_build_up: 3.5 s
    emergency:
      - from: 0 km/h
        deceleration: 1.25 m/s2
        # By M_NVEBCL, from 50 % to 99.9999999 %.
        kdry: &kdry [1.0, 1.0, 0.95, 0.95, 0.9, 0.9, 0.85, 0.85, 0.8, 0.8]
        kwet: 0.95
      - {from: 160 km/h, deceleration: 1.1 m/s2, kdry: *kdry, kwet: 0.9}
      - {from: 230 km/h, deceleration: 0.9 m/s2, kdry: *kdry, kwet: 0.9}
      - {from: 300 km/h, deceleration: 0.8 m/s2, kdry: *kdry, kwet: 0.9}
    service:
      - {from: 0 km/h, deceleration: 1.0 m/s2}
      - {from: 160 km/h, deceleration: 0.85 m/s2}
      - {from: 230 km/h, deceleration: 0.7 m/s2}
    without:
      - brakes: [eddy_current]
        emergency:
          - {from: 0 km/h, deceleration: 1.15 m/s2, kdry: *kdry, kwet: 0.9}
          - {from: 160 km/h, deceleration: 0.9 m/s2, kdry: *kdry, kwet: 0.85}
          - {from: 230 km/h, deceleration: 0.7 m/s2, kdry: *kdry, kwet: 0.85}
        service:
          - {from: 0 km/h, deceleration: 0.9 m/s2}
          - {from: 160 km/h, deceleration: 0.7 m/s2}
          - {from: 230 km/h, deceleration: 0.55 m/s2}
  normal_service:
    steps:
      - {from: 0 km/h, deceleration: 0.55 m/s2}
      - {from: 230 km/h, deceleration: 0.4 m/s2}
  adhesion_independent_brake: true
  traction_cut_off_time: 0.5 s
  rotating_mass: 5 %
  cant_deficiency: 165 mm
  loading_gauge: GB
  axle_load: HS17
  axles: 32
  airtight: true
  traction_systems:
    - {voltage: AC 25 kV, nid_ctraction: 1}
    - {voltage: AC 15 kV, nid_ctraction: 1}

equipment:
  mobile_terminals: 2
  loop_reader: true
  radio_infill: false
  integrity_monitor: true
  cold_movement_detector: true
  system_versions: ["1.0", "1.1", "2.0", "2.1"]
  antenna_offset: 8 m

odometry:
  fixed_bound: 5 m
  bound: 1 %
  error: -0.2 %

physics:
  acceleration: 0.6 m/s2
