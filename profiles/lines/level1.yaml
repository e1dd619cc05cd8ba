format: 1
name: Level 1 line
description: 9 km in level 1, with infill by balise (S2), loop (S3) and radio (S4)
nid_c: 123
system_version: "2.0"
length: 9 km

levels:
  - {from: 0 m, level: 1}

speeds:
  - {from: 0 m, limit: 120 km/h}
  - {from: 5500 m, limit: 100 km/h}

gradients:
  - {from: 0 m, permille: 0}
  - {from: 3 km, permille: 3}
  - {from: 6 km, permille: -2}

# One block at a time, so that a train needs each infill to keep its speed.
level1_blocks: 1

balise_groups:
  - {nid_bg: 301, at: 100 m}
  - {nid_bg: 302, at: 400 m, national_values: true}   # S1
  - {nid_bg: 303, at: 1000 m}                         # infill for S2
  - {nid_bg: 304, at: 2400 m}                         # S2
  - {nid_bg: 305, at: 2900 m}                         # announces the loop
  - {nid_bg: 306, at: 4400 m}                         # S3
  - {nid_bg: 307, at: 4600 m}                         # calls the RIU
  - {nid_bg: 308, at: 6400 m}                         # S4
  - {nid_bg: 309, at: 7000 m}                         # ends the call
  - {nid_bg: 310, at: 8000 m}
  - {nid_bg: 311, at: 8800 m}

signals:
  - {id: S1, at: 400 m, danger_point: 100 m, release_speed: 20 km/h}
  - {id: S2, at: 2400 m, danger_point: 100 m, release_speed: 20 km/h, infill_groups: [303]}
  - {id: S3, at: 4400 m, danger_point: 100 m, release_speed: 20 km/h}
  - {id: S4, at: 6400 m, danger_point: 100 m, release_speed: 20 km/h}

loops:
  - {nid_loop: 1, signal: S3, eolm: 305, from: 3400 m, to: 4400 m, sscode: 3}

rius:
  - nid_riu: 7
    areas:
      - {signal: S4, group: 307, from: 4900 m}
