format: 1
name: An SR authorisation limits the distance and the groups that may be passed
clauses: [4.4.11.1.3, 4.6.3]
tags: [modes]
matrix: {limit: [distance, groups]}
include: [common.yaml]
steps:
  - answers: {ma: off}
  - driver: start_mission
  - expect: {message: 132}
  - rbc:
      authorise_sr:
        choose: $limit
        distance: {distance: 400 m}
        groups: {balise_groups: [102]}
  - expect: {mode: SR}
  - drive: {speed: 30 km/h, ignore_limits: {choose: $limit, distance: false, groups: true}}
  - when: {limit: distance}
    steps:
      - wait: 120 s
      - expect: {mode: SR, speed: 0 km/h, position: 450 m .. 550 m}
  - when: {limit: groups}
    title: Group 103 is not in the list
    expect: {mode: TR, at: 700 m .. 720 m, within: 120 s}
