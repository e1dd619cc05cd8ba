format: 1
name: Demo line
description: 6 km in level 2 with one RBC
nid_c: 123
system_version: "2.0"
length: 6 km

rbcs:
  - {nid_rbc: 45, from: 0 m}

national_values:
  T_NVCONTACT: 60 s
  M_NVCONTACT: service_brake

speeds:
  - {from: 0 m, limit: 120 km/h}
  - {from: 3500 m, limit: 80 km/h}
  - {from: 4200 m, limit: 100 km/h}

gradients:
  - {from: 0 m, permille: 0}
  - {from: 1500 m, permille: 4}
  - {from: 3000 m, permille: -3}
  - {from: 4500 m, permille: 0}

# 101 to 107 are spaced as in the linking of the sample capture open-evc-mission.
balise_groups:
  - {nid_bg: 101, at: 100 m}
  - {nid_bg: 102, at: 400 m}
  - {nid_bg: 103, at: 700 m}
  - {nid_bg: 104, at: 1000 m}
  - {nid_bg: 105, at: 1300 m}
  - {nid_bg: 106, at: 1900 m}
  - {nid_bg: 107, at: 2500 m}
  - {nid_bg: 108, at: 3100 m}
  - {nid_bg: 109, at: 3700 m}
  - {nid_bg: 110, at: 4300 m}
  - {nid_bg: 111, at: 4900 m}
  - {nid_bg: 112, at: 5500 m}
  - {nid_bg: 113, at: 5850 m}

signals:
  - {id: S1, at: 1500 m, danger_point: 50 m}
  - {id: S2, at: 3000 m, danger_point: 50 m}
  - {id: S3, at: 4500 m, danger_point: 50 m}
  - {id: R3, at: 4500 m, danger_point: 50 m, direction: falling}
  - {id: R2, at: 3000 m, danger_point: 50 m, direction: falling}
  - {id: R1, at: 1500 m, danger_point: 50 m, direction: falling}

shunting_areas:
  - {from: 0 m, to: 1 km}
