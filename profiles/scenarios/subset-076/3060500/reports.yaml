# What the cases of position reporting share. A case lays its own balise groups, and looks at the
# reports that follow the mark `begin`.
format: 1
include: ../states.yaml

parameters:
  session: true
  train_length: 200 m
  cruise: 40 km/h
  way: {choose: $mode, PT|RV: -1, otherwise: 1}   # -1: the train runs backwards
  trip_speed: 60 km/h     # TR is entered at this speed, and the case runs while the train brakes
  packet: 0               # the position packet that this variant is to bring about
  packet_58: none         # deleted: parameters were stored in level 2, and level 1 was entered
  promptly: 2 s           # the SRS gives no time for a report
  # TR and PT are entered from SR in the course of the case.
  first_mode: {choose: $mode, TR|PT: SR, otherwise: $mode}
  first_level: {choose: $mode, TR: {choose: $level, L0|NTC: L1, otherwise: $level}, otherwise: $level}
  # Packet 58 is rejected in TR, and in PT in level 1 (4.8.4): there it comes before the trip.
  order_first: {choose: $mode, TR: true, PT: {choose: $level, L1: true, otherwise: false}, otherwise: false}

define:
  # Starting conditions

  # At standstill in $first_mode, with group 101 as the LRBG and no other group on the line.
  prepare:
    - use: reach-in
      with: {mode: $first_mode, level: $first_level}
    - remove_balises: {from: 0 m, to: $line.length}
    - title: National values let the train move in every mode
      balise_group:
        packets:
          - {packet: 3, D_VALIDNV: now, countries: [{NID_C: $line.nid_c}],
             D_NVROLL: infinite, D_NVPOTRP: 5 km, V_NVSTFF: 120 km/h, V_NVONSIGHT: 60 km/h,
             V_NVSHUNT: 30 km/h, V_NVLIMSUPERV: 100 km/h, V_NVUNFIT: 100 km/h, V_NVREL: 40 km/h,
             Q_NVSBTSMPERM: 1, Q_NVEMRRLS: 0, Q_NVGUIPERM: 0, Q_NVSBFBPERM: 0, Q_NVINHSMICPERM: 0,
             V_NVALLOWOVTRP: 0 km/h, V_NVSUPOVTRP: 30 km/h, D_NVOVTRP: 200 m, T_NVOVTRP: 60 s,
             M_NVCONTACT: 2, T_NVCONTACT: infinite, M_NVDERUN: 1, D_NVSTFF: infinite,
             Q_NVDRIVER_ADHES: 0, A_NVMAXREDADH1: 20, A_NVMAXREDADH2: 14, A_NVMAXREDADH3: 14,
             Q_NVLOCACC: 12 m, M_NVAVADH: 0, M_NVEBCL: 9, Q_NVKINT: 0}
    - set: {lrbg_number: 101, lrbg_at: 1000 m, previous_lrbg: absent, axis: 1, form: 0}
    - when: {packet_58: deleted}
      clause: 4.9.1.3
      steps:
        - {use: order-reports, with: {m_loc: 2}}
        - {use: order-level, with: {to_level: L1}}
    - use: settle

  reach-in:
    parameters: [mode, level]
    steps: [{use: reach}]

  settle:
    - wait: $promptly
    - mark: begin

  # For the variants with packet 1: a single balise, which no linking announces, becomes the LRBG.
  choose-packet:
    - when: {packet: 1}
      steps:
        - set: {group_at: $antenna}
        - balise_group: {nid_bg: 110, linked: true, balises: 1}
        - {use: new-lrbg, with: {number: 110, single: true, passed: 1}}
        - use: settle

  gather-speed:
    - when: {mode: TR, trip_speed: {min: 1 km/h}}
      drive: {speed: $trip_speed, until: $trip_speed, ignore_limits: true}

  trip:
    - when: {mode: [TR, PT]}
      steps:
        - use: trip-from-SR
        - {when: {mode: PT}, use: acknowledge-trip}
        - when: {order_first: true}
          expect: {message: 136, M_MODE: $mode, M_LEVEL: $level, since: begin}
        - mark: begin
        - {title: Starting conditions, use: check-state}

  start:
    - use: prepare
    - use: choose-packet
    - use: gather-speed
    - use: trip

  # The start of a case that begins with packet 58. `trip-if-ordered-first` follows the order.
  start-for-order:
    - use: prepare
    - use: choose-packet
    - use: gather-speed
    - {when: {order_first: false}, use: trip}

  trip-if-ordered-first:
    - {when: {order_first: true}, use: trip}

  # Inputs

  accelerate:
    - when: {mode: {not: TR}}
      drive: {speed: $cruise, backward: {choose: $way, -1: true, 1: false}, ignore_limits: true}

  run:
    - use: accelerate
    - {when: {mode: {not: TR}}, wait: {until: {speed: $cruise}, within: 90 s}}

  # A general message with packet 58, and its record. $asked is its moment and place.
  order-reports:
    parameters: {time: never, distance: never, m_loc: 0, locations: [], reference: $lrbg_number}
    steps:
      - mark: asked
      - send:
          message: 24
          M_ACK: 0
          NID_LRBG: $line.nid_c/$reference
          packets:
            - {packet: 58, Q_DIR: both, T_CYCLOC: $time, D_CYCLOC: $distance, M_LOC: $m_loc, locations: $locations}
      - expect: {jru: message_from_rbc, message: 24, packet: 58, T_CYCLOC: $time, D_CYCLOC: $distance, M_LOC: $m_loc}

  # The moving train passes a group that faces rising positions, and records each telegram.
  pass-group:
    parameters: {number: null, size: 2, linked: true, packets: [], ahead: 12 m}
    steps:
      - set: {group_at: $antenna + $way * $ahead}
      - balise_group:
          {at: $group_at, nid_bg: $number, linked: $linked, balises: $size, orientation: rising, packets: $packets}
      - expect:
          jru: telegram_from_balise
          NID_BG: $number
          Q_LINK: {choose: $linked, true: 1, false: 0}
          N_TOTAL: $size - 1
          at: $group_at + $front - $antenna ± 10 m
          count: $size
          within: 60 s

  # The group at $group_at is the LRBG from now on. `axis` is the way along the line that counts as
  # nominal. A single balise has none: the move from the previous LRBG serves (3.4.2.3.3.2), unless
  # the train has turned back since (3.4.2.3.3.4).
  new-lrbg:
    parameters: {number: null, single: false, passed: $way, turned: false}
    steps:
      - when: {single: false}
        set: {form: 0, axis: 1, previous_lrbg: absent}
      - when: {single: true, turned: false}
        set: {form: 1, axis: $passed, previous_lrbg: $line.nid_c/$lrbg_number}
      - when: {single: true, turned: true}
        set: {form: 1, axis: 0, previous_lrbg: unknown}
      - set: {lrbg_number: $number, lrbg_at: $group_at}

  # The first group after 101, of one balise in the variants with packet 1.
  pass-lrbg:
    - {use: pass-group, with: {number: 111, size: 2 - $packet}}
    - use: new-lrbg
      with:
        number: 111
        single: {choose: $packet, 1: true, 0: false}
        turned: {choose: $way, -1: true, 1: false}

  # An immediate order from an unlinked group at $group_at.
  order-level:
    parameters: [to_level]
    steps:
      - set: {group_at: $antenna}
      - balise_group:
          packets:
            - packet: 41
              D_LEVELTR: now
              levels:
                - choose: $to_level
                  NTC: {M_LEVELTR: NTC, NID_NTC: $nid_ntc, L_ACKLEVELTR: 0 m}
                  otherwise: {M_LEVELTR: $to_level, L_ACKLEVELTR: 0 m}
      - expect: {level: $to_level}
      - when: {to_level: [L0, NTC], mode: {not: NL}}
        steps: [{expect: {acknowledgement: level}}, {driver: {acknowledge: level}}]

  # Reports

  # Cases 4 and 5, which the others call: the next report, its content and its record. It leaves
  # $report (moment and place) and the reported distances. A report may be up to 1 s old.
  report:
    parameters: {within: $promptly, in_mode: $mode, in_level: $level, integrity: 0, to: $line.nid_rbc}
    steps:
      - title: Message 136 with packet $form
        clause: 3.6.5.1.2
        expect:
          message: 136
          unit: $to
          packet: $form
          NID_LRBG: $line.nid_c/$lrbg_number
          NID_PRVLRBG: $previous_lrbg
          Q_DIRLRBG: {choose: $axis, 1: nominal, -1: reverse, 0: unknown}
          Q_LENGTH: $integrity
          L_TRAININT: {choose: $integrity, 1|2: present, otherwise: absent}
          M_MODE: $in_mode
          M_LEVEL: $in_level
          NID_NTC: {choose: $in_level, NTC: $nid_ntc, otherwise: absent}
          since: begin
          within: $within
          as: report
          capture:
            {stamp: T_TRAIN, d_lrbg: D_LRBG, over: L_DOUBTOVER, under: L_DOUBTUNDER,
             facing: Q_DIRLRBG, side: Q_DLRBG, v_train: V_TRAIN, running: Q_DIRTRAIN, safe_length: L_TRAININT}
      - set: {beyond: $report.position - $lrbg_at, pace: abs($speed), slack: 1.5 m + abs($speed) * 1 s}
      - title: D_LRBG is the distance to the front end
        clause: 3.6.5.1.1
        check: {value: $d_lrbg, is: abs($beyond) ± $slack}
      - title: V_TRAIN is the speed
        clause: 3.6.5.1.2 f)
        check: {value: $v_train, is: $pace ± 8 km/h}
      - title: Q_DLRBG is the side that the front end is on
        clause: 3.6.5.1.2 e)
        when: [{axis: 0}, {beyond: {min: $slack}}, {beyond: {max: 0 m - $slack}}]
        check: {value: $side, is: {choose: $axis, 0: 2, otherwise: round((1 + $axis * $beyond / abs($beyond)) / 2)}}
      - title: Q_DIRTRAIN is the direction of the movement
        clause: 3.6.5.1.2 h)
        when: {pace: {min: 5 km/h}}
        check: {value: $running, is: {choose: $axis, 0: 2, otherwise: round((1 + $axis * $way) / 2)}}
      - title: It is recorded
        expect:
          jru: message_to_rbc
          message: 136
          NID_RBC: $to
          T_TRAIN: $stamp
          packets:
            - {packet: $form, NID_LRBG: $line.nid_c/$lrbg_number, D_LRBG: $d_lrbg, Q_DIRLRBG: $facing, Q_DLRBG: $side,
               L_DOUBTOVER: $over, L_DOUBTUNDER: $under, Q_LENGTH: $integrity, V_TRAIN: $v_train,
               Q_DIRTRAIN: $running, M_MODE: $in_mode, M_LEVEL: $in_level}
          NID_PRVLRBG: $previous_lrbg
          L_TRAININT: {choose: $integrity, 1|2: $safe_length, otherwise: absent}
          since: begin

  report-on-request:
    parameters: {integrity: 0}
    steps:
      - use: order-reports
      - {use: report, with: {integrity: $integrity}}

  # The latest report was sent as this end of the train passed the location, and not before.
  front-has-passed:
    parameters: [location]
    steps:
      - title: The max safe front end has just passed
        check: {value: $lrbg_at + $d_lrbg + $under, is: $location - 1.5 m .. $location + $slack}

  rear-has-passed:
    parameters: {location: null, length: $train_length}
    steps:
      - title: The min safe rear end has just passed
        check: {value: $lrbg_at + $d_lrbg - $over - $length, is: $location - 1.5 m .. $location + $slack}

  no-report:
    parameters: {during: 5 s}
    steps:
      - expect_no:
          any_of: [{message: 136}, {jru: message_to_rbc, message: 136}]
          since: begin
          for: $during

  # With packet 58 stored, a group is reported only if M_LOC asks for it.
  no-report-at-group:
    parameters: {during: 5 s}
    steps:
      - {use: pass-group, with: {number: 112}}
      - {use: new-lrbg, with: {number: 112}}
      - {use: no-report, with: {during: $during}}

  # Cases 4 and 5: a group becomes the LRBG, and an event that the mode reports (4.5.2) follows.
  cause-report:
    - when: {mode: {not: [SB, SH, SL, SF]}}
      title: The group is the event
      steps: [{use: start-with-101}, {use: run}, {use: pass-lrbg}]
    - when: {mode: [SB, SH, SL, SF]}
      steps:
        - use: prepare
        - use: run
        - use: pass-lrbg
        - {when: {mode: {not: SF}}, stop: null}
        - use: settle
        - {when: {mode: SB}, title: A request is the event, use: order-reports}
        - {when: {mode: SL}, title: A new session is the event, use: renew-session}
        - {when: {mode: [SH, SF]}, title: The change of mode is the event, use: enter-$mode}

  renew-session:
    - use: disconnect
    - balise_group: {packets: [{packet: 42, Q_RBC: establish, Q_SLEEPSESSION: 1}]}
    - expect: {message: 159}

  start-with-101: [{use: prepare}, {use: gather-speed}, {use: trip}]

  enter-SF:
    - tiu: {fault: true}

  enter-SH:
    - answers: {shunting: off}
    - driver: shunting
    - {when: {level: [L2, L3]}, steps: [{expect: {message: 130}}, {send: {message: 28}}]}
    - expect: {mode: SH}

  # Cases 12 and 23: linking announces one group, and has no reaction. Level 0 and NTC take no
  # linking, but NL keeps what it got in level 1 (4.9.1.4). UN and SN buffer it (4.8.3 [1]).
  give-linking:
    parameters: [number, location]
    steps:
      - set:
          announcement:
            - packet: 5
              links:
                - {NID_BG: $number, D_LINK: at $location, Q_LINKORIENTATION: nominal, Q_LINKREACTION: 2, Q_LOCACC: 1 m}
      - when: {level: [L2, L3]}
        steps:
          - send: {message: 24, packets: $announcement}
          - expect: {jru: message_from_rbc, packet: 5}
      - when: {level: [L0, NTC, L1]}
        steps:
          - when: {mode: [UN, SN]}
            steps:
              - balise_group: {packets: [{packet: 41, D_LEVELTR: 2 km, levels: [{M_LEVELTR: L1, L_ACKLEVELTR: 0 m}]}]}
              - expect: {symbol: LE10}
          - set: {group_at: $antenna}
          - balise_group: {nid_bg: 110, linked: true, packets: $announcement}
          - {use: new-lrbg, with: {number: 110}}
      - {when: {level: [L0, NTC], mode: NL}, use: order-level, with: {to_level: $level}}
      - use: settle
      - {title: Starting conditions, use: check-state}

  finish:
    - {title: End conditions, use: check-state}
