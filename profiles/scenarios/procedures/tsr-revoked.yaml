format: 1
name: Only the revoked one of two restrictions is lifted
clauses: [3.11.5.5]
tags: [track]
include: [common.yaml]
steps:
  - use: start
  - rbc: {tsr: {id: 1, from: 100 m, to: 2 km, speed: 40 km/h}}
  - rbc: {tsr: {id: 2, from: 100 m, to: 2 km, speed: 60 km/h}}
  - expect: {permitted_speed: 40 km/h}
  - rbc: {revoke_tsr: {id: 1}}
  - expect: {permitted_speed: 60 km/h}
  - title: A new MA does not bring it back
    rbc: {give_ma: {}}
  - expect: {permitted_speed: 60 km/h, for: 5 s}
