format: 1
name: In an announced radio hole, silence does not brake the train
clauses: [3.16.3.4.6, 3.16.3.4.1.3, 3.5.4.4, 5.18.5]
tags: [track]
include: [common.yaml]
line:
  base: demo
  national_values: {T_NVCONTACT: 20 s, M_NVCONTACT: service_brake}
  track_conditions: [{from: 800 m, to: 1600 m, kind: radio_hole}]
steps:
  - use: run-to
  - mark: departure
  - expect: {symbol: TC12, at: 770 m .. 805 m, within: 30 s}
  - expect: {connection: down, within: 30 s}
  - title: It calls again only at the end of the hole, 48 s later
    expect: {connection: up, at: 1590 m .. 1660 m, within: 90 s}
  - wait: 30 s
  - use: never-braked
