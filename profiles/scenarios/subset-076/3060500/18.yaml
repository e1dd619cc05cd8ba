format: 1
id: "3060500.18"
name: A report as the min safe rear end passes a location
description: >
  The case calls Q_LGTLOC 0 the min safe front end; it is the rear end (7.5.1.113). A location
  lies ahead of the LRBG, so the train runs forwards in PT and RV too, which D_NVROLL allows here.
  TR, and PT in level 1, reject packet 58 (4.8.4) but report as it asks (4.5.2). There it comes in
  SR, just before the trip.
clauses: [3.6.5.1.4, 3.6.5.1.5 c), 4.5.2.1, 7.4.2.15]
include: reports.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: [L1, L2, L3], mode: [FS, LS, OS, SR, SB, TR, PT, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: SR}}
parameters: {way: 1, trip_speed: 100 km/h}
steps:
  - use: start-for-order
  - set: {location: round($front / 1 m) * 1 m + 10 m}
  - title: "Steps 1, 2: packet 58 gives a location for the min safe rear end, and is recorded"
    use: order-reports
    with: {m_loc: 2, reference: 101, locations: [{D_LOC: $location - 1000 m, Q_LGTLOC: 0}]}
  - use: trip-if-ordered-first
  - {title: "Step 3: the train moves", use: accelerate}
  - title: "Step 4: the first report comes at the location"
    steps:
      - {use: report, with: {within: 60 s}}
      - {use: rear-has-passed, with: {location: $location}}
  - {title: "None follows by time, by distance or at a group", use: no-report-at-group}
  - use: finish
