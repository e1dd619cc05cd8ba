# Brings a train that is switched off and remembers nothing into a mode and level, by its inputs
# alone. `use: reach` leaves it just beyond group 101, which is its LRBG.
format: 1
line: line.yaml
train:
  start: 1000 m
  position: unknown
  stored: {level: unknown, nid_rbc: unknown}

parameters:
  nid_ntc: 20
  session: {choose: $level, L2|L3: true, otherwise: false}
  moving: 0 km/h          # the speed at the end; backwards in PT and RV
  ma_end: 4 km            # the EOA, in the modes that have an MA
  described_to: 5 km      # the end of its SSP and gradient profile
  mode_speed: national    # of the OS or LS area
  reverse_for: infinite   # in RV: the distance allowed
  linking: false          # the MA announces groups 102 to 105, with no linking reaction
  ma_packets: []          # more packets to go with the MA
  with_train_data: true   # in SB: they are valid, and acknowledged if there is a session
  exit_recognised: true   # in PT in level 2 or 3: message 6 has come

define:
  reach:
    - title: Reach $mode in $level
      steps:
        - use: quiet-rbc
        - use: to-$mode
        - when: {session: false, level: [L2, L3], mode: {not: SF}}
          use: disconnect
        - when: {moving: {min: 1 km/h}, mode: {not: [TR, SF]}}
          use: set-off
    - title: Starting conditions
      use: check-state

  # The RBC does only what keeps a session going. All else is sent by the cases.
  quiet-rbc:
    - answers: {all: off, version: on, position: on, train_data: on, shunting: on, termination: on}
    - driver: {acknowledges: false}

  # Also for the end conditions. With the desk closed the DMI shows nothing, so the JRU tells.
  check-state:
    parameters: {in_mode: $mode, in_level: $level, in_session: $session}
    steps:
      - when: {in_mode: {not: [SL, PS]}}
        expect: {mode: $in_mode, level: $in_level}
      - when: {in_mode: [SL, PS]}
        expect: {jru: general, M_MODE: $in_mode, M_LEVEL: $in_level, since: start}
      - expect: {connected: $in_session}

  set-off:
    - drive:
        speed: $moving
        backward: {choose: $mode, PT|RV: true, otherwise: false}
        ignore_limits: {choose: $mode, SB|SL|PS|NL|PT: true, otherwise: false}
    - when: {mode: {not: SB}}
      wait: {until: {speed: $moving}, within: 90 s}

  # Sessions

  connect:
    - balise_group: {balises: 1, packets: [{packet: 42, Q_RBC: establish, Q_SLEEPSESSION: 1}]}
    - expect: {message: 159}
    - wait: 1 s

  connect-if-wanted:
    - {when: {session: true, level: [L0, NTC, L1]}, use: connect}

  disconnect:
    - rbc: {end_session: {}}
      outcome: terminated
    - expect: {connected: false}

  # The Start of Mission

  switch-on:
    parameters: {first_level: L0}
    steps:
      - tiu: {power: true, cab: A}
      - driver: driver_id
      - driver: {level: $first_level}

  pass-first-group:
    - drive: {speed: 10 km/h, until: 1008 m}
    - stop

  # A shunting move over group 101 gives a valid position. It ends in SB, before the driver ID.
  find-position:
    - use: switch-on
    - driver: shunting
    - expect: {mode: SH}
    - use: pass-first-group
    - driver: exit_shunting
    - expect: {mode: SB}

  stand-by:
    parameters: {in_level: $level}
    steps:
      - use: find-position
      - driver: driver_id
      - when: {in_level: [L1, L2, L3]}
        driver: {level: $in_level}
      - when: {in_level: [NTC]}
        driver: {level: {level: NTC, nid_ntc: $nid_ntc}}
      - when: {in_level: [L2, L3]}
        steps:
          - driver: {rbc_contact: {nid_c: $line.nid_c, nid_rbc: $line.nid_rbc}}
          - expect: {message: 157, Q_STATUS: valid}

  enter-train-data:
    parameters: {in_level: $level}
    steps:
      - driver: train_data
      - driver: running_number
      - {when: {in_level: [L2, L3]}, expect: {message: 8}}

  # Start, and the acknowledgement of the mode that is then proposed.
  start-in:
    parameters: {proposed: null, in_level: $level}
    steps:
      - {use: enter-train-data, with: {in_level: $in_level}}
      - driver: start
      - when: {in_level: [L2, L3]}
        steps:
          - expect: {message: 132}
          - send: {message: 2, D_SR: infinite}
      - {use: acknowledge-mode, with: {proposed: $proposed}}

  acknowledge-mode:
    parameters: [proposed]
    steps:
      - expect: {acknowledgement: mode}
      - driver: {acknowledge: mode}
      - expect: {mode: $proposed}

  # Movement authorities

  # Sets $ma_1 (level 1) and $ma_2 (level 2 and 3), each a list of packets that count from a group
  # at `origin`, and $track, the SSP and gradient profile within them.
  write-ma:
    parameters: {for_mode: $mode, origin: 1000 m}
    steps:
      - set:
          track:
            - packet: 21
              gradients:
                - {D_GRADIENT: 0 m, Q_GDIR: 1, G_A: 0}
                - {D_GRADIENT: at $described_to, Q_GDIR: 1, G_A: 255}
            - packet: 27
              speeds:
                - {D_STATIC: 0 m, V_STATIC: 160 km/h, Q_FRONT: 1}
                - {D_STATIC: at $described_to, V_STATIC: end, Q_FRONT: 1}
          by_mode:
            choose: $for_mode
            OS|LS:
              - packet: 80
                modes:
                  - D_MAMODE: 0 m
                    M_MAMODE: $for_mode
                    V_MAMODE: $mode_speed
                    L_MAMODE: $described_to - $origin
                    L_ACKMAMODE: 0 m
                    Q_MAMODE: 0
            SH:
              - packet: 80
                modes:
                  - {D_MAMODE: 0 m, M_MAMODE: SH, V_MAMODE: national, L_MAMODE: infinite, L_ACKMAMODE: 0 m, Q_MAMODE: 0}
            RV:
              - {packet: 138, D_STARTREVERSE: 0 m, L_REVERSEAREA: 1 km}
              - {packet: 139, D_REVERSE: $reverse_for, V_REVERSE: 40 km/h}
            otherwise: []
          links:
            choose: $linking
            true:
              - packet: 5
                links:
                  - {<<: &link {Q_LINKORIENTATION: 1, Q_LINKREACTION: 2, Q_LOCACC: 1}, NID_BG: 102, D_LINK: at 1200 m}
                  - {<<: *link, NID_BG: 103, D_LINK: at 1400 m}
                  - {<<: *link, NID_BG: 104, D_LINK: at 2000 m}
                  - {<<: *link, NID_BG: 105, D_LINK: at 3000 m}
            false: []
      - set:
          ma_1: [{packet: 12, V_MAIN: 160 km/h, L_ENDSECTION: at $ma_end}, $track, $by_mode, $links, $ma_packets]
          ma_2: [{packet: 15, L_ENDSECTION: at $ma_end}, $track, $by_mode, $links, $ma_packets]

  # In level 1 the train runs over group 101 in SR. In level 2 and 3 the MA answers Start.
  under-ma:
    - use: write-ma
    - when: {level: L1}
      steps:
        - remove_balises: {from: 999 m, to: 1004 m}
        - balise_group: {at: 1000 m, nid_bg: 101, linked: true, packets: $ma_1}
        - {use: switch-on, with: {first_level: L1}}
        - {use: start-in, with: {proposed: SR}}
        - drive: {speed: 10 km/h, until: 1008 m}
        - {when: {mode: [OS, LS]}, use: acknowledge-mode, with: {proposed: $mode}}
        - stop
        - use: connect-if-wanted
    - when: {level: [L2, L3]}
      steps:
        - use: stand-by
        - use: enter-train-data
        - driver: start
        - expect: {message: 132}
        - send: {message: 3, packets: $ma_2}
        - {when: {mode: [OS, LS]}, use: acknowledge-mode, with: {proposed: $mode}}
    - expect: {mode: {choose: $mode, RV: FS, otherwise: $mode}}

  # One for each mode

  to-SB:
    - use: stand-by
    - {when: {with_train_data: true}, use: enter-train-data}
    - use: connect-if-wanted

  to-FS: [{use: under-ma}]
  to-OS: [{use: under-ma}]
  to-LS: [{use: under-ma}]

  to-RV:
    - use: under-ma
    - tiu: {direction: backward}
    - {use: acknowledge-mode, with: {proposed: RV}}

  without-ma:
    - use: stand-by
    - use: start-in
      with: {proposed: {choose: $level, L0: UN, NTC: SN, otherwise: SR}}
    - use: connect-if-wanted

  to-SR: [{use: without-ma}]
  to-UN: [{use: without-ma}]
  to-SN: [{use: without-ma}]

  # No session can be opened in SH (4.4.8.1.5.1), so it is opened in SB.
  to-SH:
    - use: stand-by
    - use: connect-if-wanted
    - driver: shunting
    - expect: {mode: SH}

  to-PS:
    - use: to-SH
    - driver: continue_shunting
    - tiu: {passive_shunting: true, cab: none}

  # Closing the desk ends the session of the Start of Mission (3.5.5.1 d).
  to-SL:
    - use: stand-by
    - tiu: {cab: none}
    - expect: {connected: false}
    - tiu: {sleeping: true}
    - when: {level: [L2, L3]}
      steps: [{expect: {message: 159}}, {wait: 1 s}]
    - use: connect-if-wanted

  to-NL:
    - use: stand-by
    - tiu: {non_leading: true}
    - driver: non_leading
    - expect: {mode: NL}
    - use: connect-if-wanted

  # "Stop if in SR" trips the train and leaves nothing to revoke. Level 0 and NTC have no trip of
  # their own: the train is tripped in level 1, and then ordered there.
  to-TR:
    - set: {tripped_in: {choose: $level, L0|NTC: L1, otherwise: $level}}
    - {use: stand-by, with: {in_level: $tripped_in}}
    - {use: start-in, with: {proposed: SR, in_level: $tripped_in}}
    - use: connect-if-wanted
    - {when: {moving: {min: 1 km/h}, mode: TR}, use: set-off}
    - use: trip-from-SR

  trip-from-SR:
    - balise_group: {packets: [{packet: 137, Q_SRSTOP: 0}]}
    - expect: {mode: TR}
    - when: {level: [L0, NTC]}
      steps:
        - balise_group:
            packets:
              - packet: 41
                D_LEVELTR: now
                levels:
                  - choose: $level
                    L0: {M_LEVELTR: L0, L_ACKLEVELTR: 0 m}
                    otherwise: {M_LEVELTR: NTC, NID_NTC: $nid_ntc, L_ACKLEVELTR: 0 m}
        - driver: {acknowledge: level}

  to-PT:
    - use: to-TR
    - use: acknowledge-trip

  acknowledge-trip:
    - driver: {acknowledge: trip}
    - when: {level: [L2, L3], exit_recognised: true}
      steps:
        - expect: {message: 136, M_MODE: PT}
        - rbc: {recognise_trip_exit: {}}
          outcome: acknowledged

  to-SF:
    - use: without-ma
    - {when: {session: false, level: [L2, L3]}, use: disconnect}
    - {when: {moving: {min: 1 km/h}}, use: set-off}
    - tiu: {fault: true}
