format: 1
name: New national values apply from their place on
clauses: [3.18.2]
tags: [parameters]
include: [common.yaml]
steps:
  - use: start
  - rbc: {mode_profile: {mode: OS, from: 100 m, to: 1500 m}}
  - expect: {mode: OS}
  - driver: show_limits
  - {title: The default of V_NVONSIGHT, expect: {permitted_speed: 30 km/h}}
  - rbc: {national_values: {values: {V_NVONSIGHT: 45 km/h}, at: 300 m}}
  - drive: {}
  - expect: {permitted_speed: 45 km/h, at: 300 m, within: 60 s}
