format: 1
name: intercity
description: A fixed 200 m set of a locomotive and coaches for 200 km/h, with a brake percentage
nid_engine: 2001
running_number: 2024

train_data:
  length: 200 m
  max_speed: 200 km/h
  brake_position: passenger_P
  brake_percentage: 160
  traction_cut_off_time: 1 s
  normal_service:
    steps:
      - {from: 0 km/h, deceleration: 0.5 m/s2}
  cant_deficiency: 150 mm
  loading_gauge: GA
  axle_load: C2
  axles: 4
  airtight: true
  traction_systems:
    - {voltage: AC 25 kV, nid_ctraction: 1}
    - {voltage: AC 15 kV, nid_ctraction: 1}
    - {voltage: DC 1.5 kV, nid_ctraction: 1}
  ntcs: [1, 20]

equipment:
  mobile_terminals: 2
  loop_reader: true
  radio_infill: true
  integrity_monitor: true
  cold_movement_detector: false
  system_versions: ["1.0", "1.1", "2.0", "2.1"]
  antenna_offset: 3 m

odometry:
  fixed_bound: 5 m
  bound: 2 %
  error: 0 %

physics:
  acceleration: 0.6 m/s2
