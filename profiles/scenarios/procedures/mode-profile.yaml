format: 1
name: A mode profile asks for On Sight or Limited Supervision, and ends
clauses: [3.12.4, 5.9.3, 5.19.3]
tags: [modes]
include: [common.yaml]
matrix: {mode: [OS, LS]}
steps:
  - use: start
  - rbc: {mode_profile: {mode: $mode, from: 600 m, to: 900 m, speed: 30 km/h, ack_distance: 200 m}}
  - mark: departure
  - drive: {speed: 25 km/h}
  - expect: {symbol: {choose: $mode, OS: MO08, LS: MO22}, at: 400 m, within: 60 s}
  - expect: {message: 136, M_MODE: $mode}
  - title: It ends with the min safe front end
    expect: {message: 136, M_MODE: FS, since: previous, at: 900 m .. 930 m, within: 120 s}
  - use: never-braked
