format: 1
name: Subset-076 test line
description: Level and straight, with empty balise groups. The cases give all track data themselves.
nid_c: 123
system_version: "2.0"
length: 6 km

# RBC 46 is there to be handed over to. No case runs as far as its area.
rbcs:
  - {nid_rbc: 45, from: 0 m}
  - {nid_rbc: 46, from: 5500 m}

speeds:
  - {from: 0 m, limit: 160 km/h}

gradients:
  - {from: 0 m, permille: 0}

balise_groups:
  - {nid_bg: 101, at: 1000 m}
  - {nid_bg: 102, at: 1200 m}
  - {nid_bg: 103, at: 1400 m}
  - {nid_bg: 104, at: 2000 m}
  - {nid_bg: 105, at: 3000 m}
  - {nid_bg: 106, at: 5500 m}

shunting_areas:
  - {from: 0 m, to: 5 km}
