format: 1
name: regional
description: A 75 m electric multiple unit for 140 km/h, with a brake percentage
nid_engine: 1001
running_number: 4711

train_data:
  length: 75 m
  max_speed: 140 km/h
  brake_position: passenger_P
  brake_percentage: 170
  traction_cut_off_time: 0.5 s
  rotating_mass: 8 %
  cant_deficiency: 150 mm
  loading_gauge: G1
  axle_load: B1
  axles: 10
  airtight: false
  traction_systems:
    - {voltage: AC 15 kV, nid_ctraction: 1}

equipment:
  mobile_terminals: 2
  loop_reader: false
  radio_infill: false
  integrity_monitor: true
  cold_movement_detector: false
  system_versions: ["1.0", "1.1", "2.0"]
  antenna_offset: 3 m

odometry:
  fixed_bound: 5 m
  bound: 2 %
  error: 0.3 %

physics:
  acceleration: 1.0 m/s2
