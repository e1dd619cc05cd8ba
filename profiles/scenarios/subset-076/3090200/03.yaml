format: 1
id: "3090200.3"
name: Infill from the announced loop is accepted and supervised
clauses: [3.9.2.6, 3.11.6.2, 4.8.4.1.1]
include: common.yaml
matrix: {level: L1, mode: [FS, LS]}
steps:
  - use: reach-with-track-data
  - drive: {speed: 24 km/h}
  - {title: "Step 1: group 102 announces the loop", use: pass-single-eolm}
  - {title: "Step 2: the telegram is recorded", use: single-eolm-is-recorded}
  - title: "Step 3: that loop sends 25 km/h for the signal at group 103"
    use: slow-infill
    with: {main: 103, start: 1230 m, end: 1270 m}
  - {title: "Step 4: the message is recorded", use: slow-infill-is-recorded, with: {main: 103}}
  - title: "Step 5: FS shows the limit from group 103 on, and LS as its lowest supervised speed"
    steps:
      - {when: {mode: FS}, expect: {permitted_speed: {min: 30 km/h}, within: 1 s}}
      - expect: {position: {min: 1420 m}, within: 60 s}
      - &limit_is_shown
        expect: {choose: $mode, FS: {permitted_speed: 25 km/h}, LS: {lssma: 25 km/h}}
  - title: "Step 6: that is recorded"
    expect:
      choose: $mode
      FS: {jru: speed_and_distance, M_SDMTYPE: CSM, V_PERM: 25 km/h}
      LS: {jru: lssma, V_LSSMA: 25 km/h}
  # 3.13.9.2: at 25 km/h the service brake comes at 30.5 km/h, and the emergency brake at 32.5 km/h.
  - title: "Step 7: the driver goes too fast"
    drive: {speed: 31.5 km/h, ignore_limits: true}
  - title: "Step 8: the service brake is commanded"
    expect: {service_brake: true, speed: 30 km/h .. 32.5 km/h, within: 30 s}
  - title: "Step 9: that is recorded"
    expect:
      - {jru: service_brake, M_BRAKE_COMMAND_STATE: 1}
      - {jru: speed_and_distance, M_SDMSUPSTAT: intervention}
  - {title: "Step 10: the intervention is shown", expect: {symbol: ST01, within: 1 s}}
  - {title: "Step 11: that is recorded", expect: {jru: dmi_symbols, DMI_SYMB_STATUS: ST01}}
  - title: "Step 12: the train slows down to 25 km/h"
    steps:
      - drive: {speed: 24 km/h}
      - expect: {speed: {max: 25 km/h}, within: 30 s}
  - title: "Step 13: then, and no sooner, the service brake is released"
    steps:
      - expect: {service_brake: false, within: 2 s}
      - expect_no: {service_brake: false, speed: {min: 26 km/h}, for: 1 s}
  - {title: "Step 14: that is recorded", expect: {jru: service_brake, M_BRAKE_COMMAND_STATE: 0}}
  - title: "Step 15: so is the end of the symbol"
    expect: {jru: dmi_symbols, DMI_SYMB_STATUS: {not: ST01}}
  - {title: "Step 16: the symbol is removed", expect: {symbol: {not: ST01}, within: 1 s}}
  - {title: End conditions, steps: [{use: check-state}, *limit_is_shown]}
