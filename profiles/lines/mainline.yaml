format: 1
name: Main line
description: 100 km in level 2 with two RBCs, entered from and left to level 0 at both ends
nid_c: 123
system_version: "2.0"
length: 100 km

levels:
  - {from: 0 km, level: 0}
  - {from: 4 km, level: 2}
  - {from: 96 km, level: 0}

rbcs:
  - {nid_rbc: 45, from: 0 km}
  - {nid_rbc: 46, from: 50 km}

national_values:
  T_NVCONTACT: 60 s
  M_NVCONTACT: service_brake

rbc_settings:
  ma_length: 12 km

speeds: mainline-speeds.csv
gradients: mainline-gradients.csv
balise_groups: mainline-balise-groups.csv
signals: mainline-signals.csv

track_conditions:
  - {from: 33.1 km, to: 33.6 km, kind: non_stopping}
  - {from: 71.1 km, to: 71.5 km, kind: radio_hole}

shunting_areas:
  - {from: 20 km, to: 22 km}
