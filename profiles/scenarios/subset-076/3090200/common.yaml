# What the cases on infill by loop share. The MA of group 101 links groups 102 to 105.
format: 1
include: ../states.yaml

parameters:
  linking: true
  mode_speed: 140 km/h
  sscode: 6
  nid_loop: 21
  eolm: {packet: 134, Q_DIR: nominal, NID_LOOP: $nid_loop, D_LOOP: 20 m, L_LOOP: 400 m, Q_LOOPDIR: 1, Q_SSCODE: $sscode}
  # The lowest limit, so that the DMI tells that this profile is stored.
  axle_load:
    packet: 51
    restrictions:
      - {D_AXLELOAD: 0 m, L_AXLELOAD: 3 km, Q_FRONT: 1, categories: [{M_AXLELOADCAT: 0, V_AXLELOAD: 120 km/h}]}

define:
  reach-with-track-data:
    parameters: {more: []}
    steps:
      - set: {ma_packets: [$axle_load, $more]}
      - use: reach
      - {title: The MA and the track description are stored, use: as-before}

  # The EOLM comes with the MA (3.9.2.4). That a loop is then heard shows that it is stored.
  reach-with-eolm:
    - {use: reach-with-track-data, with: {more: $eolm}}
    - {title: The EOLM information is stored, use: loop-is-heard}

  loop-is-heard:
    - loop: {NID_LOOP: $nid_loop, sscode: $sscode, packets: []}
    - expect: {jru: message_from_loop, NID_LOOP: $nid_loop, no_packet: 136, within: 1 s}

  # LS shows no permitted speed. Its LSSMA is 0 as long as the MA ends in an EOA (4.4.19.1.4).
  as-before:
    - use: check-state
    - {when: {mode: FS}, expect: {symbol: MO11, permitted_speed: 120 km/h, within: 1 s}}
    - {when: {mode: LS}, expect: {symbol: MO21, lssma: 0 km/h, within: 1 s}}

  run-at-40:
    - drive: {speed: 40 km/h}
    - expect: {speed: 40 km/h, within: 60 s}
    - drive: {speed: 40 km/h, ignore_limits: true}

  # Group 102 becomes a single balise, whose direction the linking gives.
  pass-single-eolm:
    - remove_balises: {from: 1199 m, to: 1204 m}
    - balise_group: {at: 1200 m, nid_bg: 102, linked: true, balises: 1, packets: [$eolm]}
    - expect: {telegram: balise, NID_BG: 102, packet: 134, within: 90 s}

  single-eolm-is-recorded:
    - expect: {jru: telegram_from_balise, NID_BG: 102, packet: 134, NID_LOOP: $nid_loop}

  # Infill that allows 25 km/h from the main signal's group on. In LS it repeats the mode profile,
  # which would otherwise end at that group (3.12.4.3.1).
  slow-infill:
    parameters: {main: null, start: null, end: null, sender: $nid_loop}
    steps:
      - loop:
          from: $start
          to: $end
          NID_LOOP: $sender
          sscode: $sscode
          packets:
            - {packet: 136, NID_BG: $main}
            - {packet: 12, V_MAIN: 25 km/h, V_LOA: 60 km/h, T_LOA: infinite, L_ENDSECTION: 2 km}
            - choose: $mode
              FS: []
              LS:
                packet: 80
                modes:
                  - {D_MAMODE: 0 m, M_MAMODE: LS, V_MAMODE: $mode_speed, L_MAMODE: 2 km, L_ACKMAMODE: 0 m, Q_MAMODE: 0}
      - expect: {telegram: loop, NID_LOOP: $sender, packet: 12, within: 60 s}

  slow-infill-is-recorded:
    parameters: {main: null, sender: $nid_loop}
    steps:
      - expect:
          jru: message_from_loop
          NID_LOOP: $sender
          packets: [{packet: 136, NID_BG: $main}, {packet: 12, V_MAIN: 25 km/h}]
          within: 1 s

  no-brake:
    parameters: {during: 10 s}
    steps:
      - expect_no:
          any_of:
            - {service_brake: true}
            - {emergency_brake: true}
            - {symbol: ST01}
            - {status: [overspeed, warning, intervention]}
          for: $during

  # A change of traction system 30 m beyond group 102, which is the main signal's.
  traction-infill:
    parameters: {q_dir: null, start: null, end: null}
    steps:
      - loop:
          from: $start
          to: $end
          NID_LOOP: $nid_loop
          sscode: $sscode
          packets:
            - {packet: 136, Q_DIR: $q_dir, NID_BG: 102}
            - {packet: 39, Q_DIR: $q_dir, D_TRACTION: 30 m, M_VOLTAGE: $supply.m_voltage, NID_CTRACTION: 0}

  # Two balises, at 1100 m and 3 m from there. They are unlinked, so that either way round will do.
  lay-eolm:
    parameters: {orientation: null, q_dir: null, distance: 20 m, length: 80 m}
    steps:
      - balise_group:
          at: 1100 m
          nid_bg: 110
          orientation: $orientation
          packets:
            - packet: 134
              Q_DIR: $q_dir
              NID_LOOP: $nid_loop
              D_LOOP: $distance
              L_LOOP: $length
              Q_LOOPDIR: 1
              Q_SSCODE: $sscode

  pass-eolm:
    - drive: {speed: 40 km/h}
    - expect: {telegram: balise, NID_BG: 110, count: 2, within: 60 s}

  eolm-is-recorded:
    - expect:
        - {jru: telegram_from_balise, NID_BG: 110, N_PIG: 0, packet: 134, NID_LOOP: $nid_loop}
        - {jru: telegram_from_balise, NID_BG: 110, N_PIG: 1, no_packet: 134}

  traction-is-changed:
    - title: "Step 3: the loop sends a change of traction system as infill"
      expect: {telegram: loop, packet: 39}
    - title: "Step 4: that is recorded at once"
      expect:
        jru: message_from_loop
        packets: [{packet: 136, NID_BG: 102}, {packet: 39, M_VOLTAGE: $supply.m_voltage}]
        within: 2 s
    - title: "Step 5: the new system is shown by the time that the front end is there"
      clause: 5.18.10.5
      steps:
        - expect: {position: {min: 1230 m}, within: 60 s}
        - expect: {symbol: $supply.symbol, within: 0.5 s, for: 3 s}
    - title: "Step 6: that is recorded"
      expect: {jru: dmi_symbols, DMI_SYMB_STATUS: $supply.symbol, within: 1 s}
    # An on-board may announce the change with the same symbol, so its end tells the place.
    - title: It goes 5 s after the min safe rear end has passed
      clause: 5.18.10.6
      expect: {symbol: {not: $supply.symbol}, since: now, at: 1480 m .. 1510 m, within: 40 s}
    - {title: End conditions, steps: [{use: as-before}, {use: loop-is-heard}]}
