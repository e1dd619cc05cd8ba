format: 1
name: Packet 58 asks for reports at places, at balise groups or at once
clauses: [3.6.5.1.5]
tags: [reports]
steps:
  - driver: start_mission
  - expect: {mode: FS}

  - rbc: {position_reports: {at: [600 m, {at: 650 m, end: rear}]}}
  - drive: {speed: 50 km/h}
  - title: The max safe front end is there a little before the train is
    expect: {message: 136, at: 580 m .. 600 m}
  - title: The min safe rear end of this 200 m train is there a little after the rear
    expect: {message: 136, at: 850 m .. 875 m}

  - rbc: {position_reports: {balise_groups: true}}
  - expect: {message: 136, NID_LRBG: 123/104, at: 1000 m .. 1020 m}
  - expect: {message: 136, NID_LRBG: 123/105, at: 1300 m .. 1320 m}

  - rbc: {position_reports: {now: true}}
  - title: One report, and then none
    expect: {message: 136, count: 1, for: 60 s}
