# What the cases on route suitability share. The train has gauge GA and axle load category C2, and
# cannot use DC 3 kV.
format: 1
include: ../states.yaml

parameters:
  kind: all           # what does not suit: gauge, axle_load, traction or all three
  barrier: {choose: $kind, all: 1070 m, otherwise: 1130 m}
  unsuitable:
    packet: 70
    conditions:
      choose: $kind
      gauge: [&gauge {D_SUITABILITY: at $barrier, Q_SUITABILITY: 0, M_LINEGAUGE: [G1]}]
      axle_load: [&axle_load {D_SUITABILITY: at $barrier, Q_SUITABILITY: 1, M_AXLELOADCAT: B2}]
      traction:
        - &traction {D_SUITABILITY: at $barrier, Q_SUITABILITY: 2, M_VOLTAGE: 3, NID_CTRACTION: 1}
      all: [*gauge, *axle_load, *traction]
  warning:
    choose: $kind
    gauge: Route unsuitable - loading gauge
    axle_load: Route unsuitable - axle load category
    traction: Route unsuitable - traction system
    all:
      - Route unsuitable - loading gauge
      - Route unsuitable - axle load category
      - Route unsuitable - traction system
  other_warnings:
    choose: $kind
    gauge: [axle load, traction system]
    axle_load: [loading gauge, traction system]
    otherwise: [loading gauge, axle load]
  # The mode in which the data are supervised.
  end_mode: {choose: $mode, OS|LS: $mode, otherwise: FS}

define:
  # The train runs over a new linked group. In SB it must not move, so the group is one balise under
  # the antenna.
  pass-group:
    parameters: {packets: null, nid_bg: null, at: round($antenna + 2 m)}
    steps:
      - when: {mode: SB}
        balise_group: {nid_bg: $nid_bg, linked: true, balises: 1, packets: $packets}
      - when: {mode: {not: SB}}
        steps:
          - balise_group: {at: $at, nid_bg: $nid_bg, linked: true, packets: $packets}
          - drive: {speed: 10 km/h, until: $at + 7 m}

  by-radio:
    - mark: given
    - send: {message: 24, packets: [$unsuitable]}

  by-radio-is-recorded:
    - expect: {jru: message_from_rbc, message: 24, packet: 70, Q_TRACKINIT: 0}

  by-balise:
    - mark: given
    - {use: pass-group, with: {nid_bg: 110, packets: [$unsuitable]}}

  by-balise-is-recorded:
    - expect: {jru: telegram_from_balise, NID_BG: 110, packet: 70, Q_TRACKINIT: 0}

  # From SR, SB or PT in level 2 or 3.
  start-under-ma:
    - {use: write-ma, with: {for_mode: $end_mode}}
    - driver: start
    - expect: {message: 132}
    - send: {message: 3, packets: $ma_2}
    - {when: {end_mode: OS}, use: acknowledge-mode, with: {proposed: OS}}
    - expect: {mode: $end_mode}

  # Level transitions. Sets $order to packet 41.
  write-order:
    parameters: [distance]
    steps:
      - set:
          order:
            packet: 41
            D_LEVELTR: $distance
            levels: [{M_LEVELTR: $new_level, L_ACKLEVELTR: 0 m}]

  pass-border:
    parameters: {more: []}
    steps:
      - {use: write-order, with: {distance: 0 m}}
      - {use: pass-group, with: {nid_bg: 112, packets: [$order, $more]}}

  border-is-recorded:
    - expect: {jru: telegram_from_balise, NID_BG: 112, packet: 41, D_LEVELTR: 0, M_LEVELTR: $new_level}

  new-level-is-shown:
    - set: {level_symbol: {choose: $new_level, L1: LE03, L2: LE04, L3: LE05}}
    - expect: {symbol: $level_symbol, level: $new_level, mode: $end_mode}

  new-level-is-recorded:
    - expect: {jru: dmi_symbols, DMI_SYMB_STATUS: $level_symbol}
    - {when: {level: NTC}, driver: {acknowledge: level}, clause: 5.10.4.4}

  # The outcomes

  warning-is-shown:
    - expect: {text: $warning}
    - expect: {text: {not: $other_warnings}}

  warning-is-recorded:
    - expect: {jru: dmi_status_messages, SYSTEM_STATUS_MESSAGE: $warning, since: given}

  # The place is EOA and SvL with no release speed: a driver who goes on is stopped short of it.
  barrier-is-supervised:
    - {when: {end_mode: OS}, driver: show_limits}
    - drive: {speed: 20 km/h, ignore_limits: true}
    - expect: {any_of: [{service_brake: true}, {emergency_brake: true}], within: 60 s}
    - when: {end_mode: [FS, OS]}
      expect:   # it counts from the max safe front end
        target_speed: 0 km/h
        target_distance: $barrier - $front - 30 m .. $barrier - $front + 5 m
        within: 1 s
    - stop
    - expect: {position: {max: $barrier}, mode: $end_mode, release_speed: [absent, 0 km/h]}

  # In place of feature 3120200.
  is-supervised:
    - use: warning-is-shown
    - use: warning-is-recorded
    - {use: barrier-is-supervised, clause: 3.12.2.4}

  # From the reception of packet 70 until the train is well past the place.
  no-warning:
    - drive: {speed: 25 km/h, until: $barrier + 25 m, within: 60 s}
    - expect_no:
        any_of: [{text: Route unsuitable}, {service_brake: true}, {mode: TR}]
        since: given
        for: 1 s

  no-warning-is-recorded:
    - expect_no: {jru: dmi_status_messages, SYSTEM_STATUS_MESSAGE: $warning, since: given, for: 1 s}

  # Silence proves something only if this train does object to such data once it accepts them.
  control:
    parameters: {in_level: $level}
    steps:
      - set: {barrier: round($front + 10 m)}
      - set: {late: {packet: 70, conditions: [*gauge, *axle_load, *traction]}}
      - {when: {in_level: [L2, L3]}, send: {message: 24, NID_LRBG: $line.nid_c/101, packets: [$late]}}
      - {when: {in_level: L1}, balise_group: {packets: [$late]}}
      - repeat: $warning
        do: [{expect: {text: $each}}]
      - expect: {jru: dmi_status_messages, SYSTEM_STATUS_MESSAGE: {all: $warning}}
