format: 1
name: A second train waits behind the first, and a signal stops the first
tags: [authority]
trains:
  leader: {start: 2 km}
  follower: {profile: regional, start: 150 m}
steps:
  - signal: {id: S2, aspect: stop}
  - train: leader
    steps:
      - driver: start_mission
      - title: Its MA ends at S2, 1100 m beyond its last balise group
        expect: {message: 3, NID_LRBG: 123/106, L_ENDSECTION: 1100 m}
  - train: follower
    steps:
      - driver: start_mission
      - expect: {mode: FS}
      - drive: {until: standstill}
      - expect: {position: 1400 m .. 1500 m}
  - signal: {id: S2, aspect: clear}
  - {drive: {until: 3500 m}, train: leader}
  - {expect: {position: {min: 1600 m}, within: 2 min}, train: follower}
