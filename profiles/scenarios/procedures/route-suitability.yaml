format: 1
name: The train stops before a route that does not suit it
clauses: [3.12.2.3, 3.12.2.4, 3.7.3.2]
tags: [track]
include: [common.yaml]
matrix: {by: [gauge, axle-load, traction]}
steps:
  - use: start
  - title: The train has gauge GA, axle load C2, and no DC 3 kV
    rbc:
      route_suitability:
        choose: $by
        gauge: {at: 1 km, gauges: [G1]}
        axle-load: {at: 1 km, axle_load: B2}
        traction: {at: 1 km, traction: dc_3kv, nid_ctraction: 1}
  - expect: {text: Route unsuitable}
  - drive: {until: 500 m}
  - wait: {until: standstill}
  - expect: {mode: FS, position: 900 m .. 1000 m}
  - rbc: {route_suitability: {at: 1 km}}
  - expect: {position: 1100 m, within: 60 s}
