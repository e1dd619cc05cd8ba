format: 1
id: "4080436.6"
name: Route suitability as infill from a balise group is accepted in level 1
description: Group 110 at 1030 m gives the infill. Its distances count from group 111 at 1120 m.
clauses: [4.8.3.1.1, 4.8.4.2, 7.4.2.21, 7.4.2.32]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
variants: {kind: [gauge, traction, axle_load]}
parameters:
  ma_packets:
    - packet: 5
      links:
        - {NID_BG: 110, D_LINK: 30 m, Q_LINKORIENTATION: 1, Q_LINKREACTION: 2, Q_LOCACC: 1}
        - {NID_BG: 111, D_LINK: 90 m, Q_LINKORIENTATION: 1, Q_LINKREACTION: 2, Q_LOCACC: 1}
steps:
  - use: reach
  - balise_group: {at: 1120 m, nid_bg: 111, linked: true}
  - mark: given
  - title: "Step 1: a group brings packets 136 and 70"
    use: pass-group
    with: {nid_bg: 110, at: 1030 m, packets: [{packet: 136, NID_BG: 111}, $unsuitable]}
  - title: "Step 2: it is recorded"
    expect:
      jru: telegram_from_balise
      packets: [{packet: 136, NID_BG: 111}, {packet: 70, D_SUITABILITY: 10 m}]
  - {title: "Steps 3 to 5: the unsuitable $kind is supervised", use: is-supervised}
  - {title: End conditions, use: check-state}
