format: 1
name: freight
description: A 650 m freight train braked in G, for 100 km/h, with one mobile terminal
nid_engine: 4001
running_number: 47110

train_data:
  length: 650 m
  max_speed: 100 km/h
  brake_position: freight_G
  brake_percentage: 80
  traction_cut_off_time: 2 s
  cant_deficiency: 100 mm
  loading_gauge: GC
  axle_load: D4
  axles: 4
  airtight: false
  traction_systems:
    - {voltage: AC 25 kV, nid_ctraction: 1}
    - {voltage: DC 3 kV, nid_ctraction: 1}

equipment:
  mobile_terminals: 1
  loop_reader: true
  radio_infill: false
  integrity_monitor: false
  cold_movement_detector: false
  system_versions: ["1.0", "1.1", "2.0"]
  antenna_offset: 4 m

odometry:
  fixed_bound: 5 m
  bound: 5 %
  error: 1 %

physics:
  acceleration: 0.3 m/s2
