format: 1
name: A mission in each system version
clauses: [3.17.2, 6.5.1.5, 6.5.1.6, 6.6.3]
tags: [versions]
include: [common.yaml]
matrix: {version: ["1.0", "1.1", "2.0", "2.1"]}
line:
  base: demo
  system_version: $version
  track_conditions: [{from: 700 m, to: 900 m, kind: non_stopping}]
steps:
  - use: start
  - expect: {message: 32, M_VERSION: $version}
  - expect:
      choose: $version
      "1.0": {message: 3, packet: 68, no_packet: [203, 206]}
      "1.1": {message: 3, packets: [{packet: 68}, {packet: 203}, {packet: 206}]}
      otherwise: {message: 3, packet: 3, V_NVLIMSUPERV: 100 km/h}
  - expect:
      choose: $version
      1.0|1.1: {message: 132, Q_TRACKDEL: 0}
      otherwise: {message: 132, Q_MARQSTREASON: 1}
  - rbc: {tsr: {from: 1 km, to: 1200 m, speed: 50 km/h}}
  - rbc: {text: {text: Good morning, duration: 10 s}}
  - expect: {text: Good morning}
  - mark: departure
  - drive: {until: 1 km}
  - expect: [{symbol: TC10, since: departure}, {permitted_speed: 50 km/h}]
  - {rbc: {shorten_ma: {to: 2500 m}}, outcome: granted}
  - {rbc: {emergency_stop: {at: 2 km}}, outcome: accepted}
  - wait: {until: standstill}
  - expect: {position: 1900 m .. 2000 m}
  - rbc: {revoke_emergency_stop: {}}
  - use: never-braked
  - driver: end_mission
  - expect: {in_order: [{message: 150}, {message: 156}, {message: 39}], within: 30 s}
