format: 1
id: "4080436.4"
name: Route suitability from a balise group is accepted in level 1
clauses: [4.8.3.1.1, 4.8.4.2, "4.8.4.2 [2]", "4.8.4.2 [4]", 7.4.2.21]
include: common.yaml
matrix: {level: L1, mode: [FS, LS, OS, SR, SB]}
variants: {kind: [gauge, traction, axle_load]}
steps:
  - use: reach
  - title: In SR, a speed and a distance are stored
    when: {mode: SR}
    driver: {sr_limits: {speed: 30 km/h, distance: 1 km}}
  - {title: "Step 1: a group brings packet 70", use: by-balise}
  - {title: "Step 2: it is recorded", use: by-balise-is-recorded}
  - {title: The mode is unchanged, use: check-state}
  - title: An MA leads to FS
    when: {mode: [SR, SB]}
    steps:
      - use: write-ma
      - {use: pass-group, with: {nid_bg: 111, packets: $ma_1}}
      - expect: {mode: FS}
  - {title: "Steps 3 to 5: the unsuitable $kind is supervised", use: is-supervised}
  - {title: End conditions, use: check-state, with: {in_mode: $end_mode}}
