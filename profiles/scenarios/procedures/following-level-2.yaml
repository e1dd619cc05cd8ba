format: 1
name: In level 2 a train waits at the signal in rear of the one ahead
clauses: [3.8.1.1]
tags: [traffic]
include: [common.yaml]
trains:
  follower: {}
  leader: {start: 2500 m}
steps:
  - {use: start, train: leader}
  - use: start
  - mark: departure
  - drive: {until: 1 km}
  - wait: {until: standstill}
  - expect: [{position: 1400 m .. 1500 m}, {decision: withheld, by: track, text: holds the track}]
  - title: It may go when the leader's rear has cleared the danger point of S2
    train: leader
    drive: {until: 3240 m}
  - expect: {speed: 0 km/h, within: 1 s}
  - expect: {position: 1600 m, within: 60 s}
  - use: never-braked
