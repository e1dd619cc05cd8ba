format: 1
name: In level 3 a train closes up to the confirmed rear end of the one ahead
clauses: [3.8.3.11, 3.6.5.2]
tags: [traffic]
include: [common.yaml]
line: {base: demo, levels: [{from: 0 m, level: 3}], signals: []}
trains:
  follower: {}
  leader: {start: 1400 m}
steps:
  - {use: start, train: leader}
  - use: start
  - mark: departure
  - drive: {until: 500 m}
  - wait: {until: standstill}
  - title: The leader is 200 m long, and the margin is 50 m
    expect: {position: 1050 m .. 1150 m}
  - {tiu: {integrity: lost}, train: leader}
  - {drive: {speed: 60 km/h, until: 2400 m}, train: leader}
  - {stop: {}, train: leader}
  - title: Without integrity its track is not freed
    expect: {position: 1050 m .. 1150 m, speed: 0 km/h}
  - {tiu: {integrity: confirmed}, train: leader}
  - {expect: {message: 136, Q_LENGTH: 1, within: 15 s}, train: leader}
  - wait: {until: 1500 m}
  - wait: {until: standstill}
  - expect: {position: 2250 m .. 2450 m}
  - use: never-braked
