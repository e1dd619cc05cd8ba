format: 1
name: A temporary speed restriction holds until the rear has left it
clauses: [3.11.5]
tags: [track]
include: [common.yaml]
steps:
  - use: start
  - rbc: {tsr: {id: 7, from: 1 km, to: 1300 m, speed: 40 km/h}}
  - mark: departure
  - drive: {until: 1 km}
  - expect: {permitted_speed: 40 km/h, speed: {max: 40 km/h}}
  - expect: {permitted_speed: 120 km/h, at: 1500 m .. 1530 m, within: 90 s}
  - use: never-braked
