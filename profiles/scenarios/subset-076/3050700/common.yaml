# What the cases on the safe radio connection indication share. ST03 is "connection up", ST04 is
# "connection lost / set-up failed", and "no connection" has no symbol.
format: 1
include: ../states.yaml
line:
  base: ../line.yaml
  rius: [{nid_riu: 7, areas: []}]

parameters:
  unit: rbc
  at_once: 2 s            # for what the SRS wants "immediately" or "as soon as"
  timer: 44 s .. 47 s     # the "connection status" timer of A.3.1 runs for 45 s
  beyond_timer: 50 s

define:
  # Starting states

  # The order "contact the last known RBC" and a change of level need a stored RBC.
  reach-knowing-the-rbc:
    - set: {session: true}
    - use: reach
    - use: disconnect
    - set: {session: false}
    - {title: Starting conditions, steps: [{use: check-state}, {use: shows-nothing}]}

  reach-connected:
    - use: reach
    - {title: The connection is shown as up, when: {mode: {not: SL}}, use: shows-up}

  reach-unconnected:
    - use: reach
    - {title: No connection is shown, use: shows-nothing}

  # No session and no mission, and one action of the driver away from SH. In level 2 and 3 a request
  # would need the session, so a mode profile is acknowledged (5.7.4), in PT after a trip in SB.
  reach-just-before-SH:
    - use: quiet-rbc
    - set: {session: true}
    - use: to-SB
    - when: {level: [L2, L3]}
      steps:
        - send: {message: 16, NID_EM: 1}
        - expect: {mode: TR}
        - use: acknowledge-trip
        - {send: {message: 18, NID_EM: 1, M_ACK: 1}, outcome: acknowledged}
        - {use: write-ma, with: {for_mode: SH}}
        - driver: start
        - expect: {message: 132}
        - send: {message: 3, packets: $ma_2}
        - expect: {acknowledgement: mode}
    - use: disconnect
    - set: {session: false}
    - title: Starting conditions
      steps:
        - {use: check-state, with: {in_mode: {choose: $level, L1: SB, otherwise: PT}}}
        - use: shows-nothing

  go-on-in-SH:
    - when: {mode: SH}
      title: The driver enters SH while the train calls
      steps:
        - {when: {level: L1}, driver: shunting}
        - {when: {level: [L2, L3]}, driver: {acknowledge: mode}}
        - expect: {mode: SH, connected: false}

  order-in-SH-makes-no-call:
    - title: In SH itself the order brings no call
      clause: 4.4.8.1.5.1
      steps:
        - {use: order, with: {action: establish}}
        - {use: order-is-recorded, with: {action: establish}}
        - expect_no: {connection: connecting, for: 10 s}

  reach-with-riu:
    - use: reach
    - use: open-riu-session

  open-riu-session:
    - title: A session with the RIU, inside its infill area
      steps:
        - {use: order-riu, with: {action: establish}}
        - expect: [{message: 159, unit: riu}, {message: 153, Q_INFILL: 0}]
        - wait: 1 s
        - use: shows-up

  # The desk is opened anew with position, level and RBC valid. The driver ID then starts the call.
  reach-start-of-mission:
    - set: {session: true}
    - use: reach
    - tiu: {cab: none}
    - expect: {connected: false}
    - tiu: {cab: A}
    - driver: running_number
    - set: {session: false}
    - {title: Starting conditions, steps: [{use: check-state}, {use: shows-nothing}]}

  # Balise groups: two balises, linked, passed in their nominal direction

  order-rbc:
    parameters: [action]
    steps:
      - balise_group:
          linked: true
          packets:
            - packet: 42
              Q_DIR: nominal
              Q_RBC: $action
              NID_RBC: {choose: $action, establish: 16383, terminate: $line.nid_rbc}

  order-riu:
    parameters: [action]
    steps:
      - balise_group:
          linked: true
          packets: [{packet: 133, Q_DIR: nominal, Q_RIU: $action, D_INFILL: 0 m, NID_BG: 104}]

  order:
    parameters: [action]
    steps:
      - {use: order-$unit, with: {action: $action}}

  order-is-recorded:
    parameters: [action]
    steps:
      - when: {unit: rbc}
        expect: {jru: telegram_from_balise, N_PIG: 0, packet: 42, Q_RBC: $action}
      - when: {unit: riu}
        expect: {jru: telegram_from_balise, N_PIG: 0, packet: 133, Q_RIU: $action}
      - expect: {jru: telegram_from_balise, N_PIG: 1, N_TOTAL: 1}

  # The radio

  refuse-calls:
    - radio_fault: {action: refuse}

  lose-connection:
    - use: refuse-calls
    - radio_fault: {action: cut}
    - expect: {connection: down, unit: $unit}

  lose-until-shown:
    - use: lose-connection
    - expect: {symbol: ST04, within: $beyond_timer}

  first-request:
    - expect: {connection: connecting, unit: $unit, within: $at_once, as: first_request}

  request-fails:
    - expect: {connection: failed, unit: $unit, since: previous, within: 60 s}

  next-request:
    - expect: {connection: connecting, unit: $unit, since: previous, within: $at_once}

  repeated-request:
    - use: request-fails
    - use: next-request

  is-confirmed:
    - expect: {connection: up, unit: $unit, as: confirmed}

  # Without message 32 there is a connection but no session, and the symbol must not wait for one.
  withhold-version:
    - answers: {version: off}

  # A session that has outlasted its connection goes on without message 155 (3.5.4.1).
  session-was-kept:
    - clear_faults
    - expect: {connection: up, unit: $unit}
    - expect_no: {message: 155, for: 3 s}

  # The DMI and its records

  shows-up:
    - expect: {symbol: {all: [ST03, {not: ST04}]}, within: $at_once}

  shows-lost:
    - expect: {symbol: {all: [ST04, {not: ST03}]}, within: $at_once}

  shows-nothing:
    - expect: {symbol: {not: [ST03, ST04]}, within: $at_once}

  lost-is-shown-on-time:
    - expect: {symbol: ST04, since: first_request, after: $timer}

  up-is-shown-on-time:
    - expect: {symbol: ST03, since: confirmed, within: $at_once}
    - use: shows-up

  up-is-removed-on-time:
    - expect: {symbol: {not: ST03}, since: first_request, after: $timer}

  up-is-recorded:
    - expect: {jru: dmi_symbols, DMI_SYMB_STATUS: {all: [ST03, {not: ST04}]}, within: $at_once}

  lost-is-recorded:
    - expect: {jru: dmi_symbols, DMI_SYMB_STATUS: {all: [ST04, {not: ST03}]}, within: $at_once}

  nothing-is-recorded:
    - expect: {jru: dmi_symbols, DMI_SYMB_STATUS: {not: [ST03, ST04]}, within: $at_once}

  # For longer than a timer that was left running would take (3.5.7.4).
  stays-silent-and-dark:
    - expect_no:
        any_of: [{symbol: [ST03, ST04]}, {connection: connecting}]
        since: now
        for: $beyond_timer

  # Sequences that are the same for an RBC and an RIU

  set-up-is-given-up:
    - use: refuse-calls
    - {title: "Step 1: a group orders a session", use: order, with: {action: establish}}
    - {title: "Step 2: its telegrams are recorded", use: order-is-recorded, with: {action: establish}}
    - title: "Step 3: the train calls three times and more, in vain"
      steps: [{use: first-request}, {use: repeated-request}, {use: repeated-request}]
    - use: go-on-in-SH
    - {title: "Step 4: 45 s after the first call the failure is shown", use: lost-is-shown-on-time}
    - {title: "Step 5: that is recorded", use: lost-is-recorded}
    - {title: It stays while the train calls, expect: {symbol: ST04, for: 5 s}}
    - {title: "Step 6: a group orders the termination", use: order, with: {action: terminate}}
    - {title: "Step 7: its telegrams are recorded", use: order-is-recorded, with: {action: terminate}}
    - {title: "Step 8: the symbol is removed", use: shows-nothing}
    - {title: "Step 9: that is recorded", use: nothing-is-recorded}
    - {title: "Step 10: no symbol follows, and no call", use: stays-silent-and-dark}

  connection-is-set-up:
    - use: withhold-version
    - {title: "Step 1: a group orders a session", use: order, with: {action: establish}}
    - {title: "Step 2: its telegrams are recorded", use: order-is-recorded, with: {action: establish}}
    - {title: "Step 3: the train calls", use: first-request}
    - use: go-on-in-SH
    - {when: {mode: SH}, steps: [clear_faults]}
    - {title: "Step 4: the connection is confirmed", use: is-confirmed}
    - {title: "Step 5: only now is it shown as up", use: up-is-shown-on-time}
    - {title: "Step 6: that is recorded", use: up-is-recorded}

  up-without-session:
    - {use: check-state, with: {in_session: true}}
    - expect_no: {message: 159, for: 3 s}
    - use: shows-up

  connection-is-released:
    - radio_fault: {action: delay, message: 39, by: 3 s}
    - {title: "Step 1: a group orders the termination", use: order, with: {action: terminate}}
    - {title: "Step 2: its telegrams are recorded", use: order-is-recorded, with: {action: terminate}}
    - title: "Step 3: the train sends message 156"
      expect: {message: 156, unit: $unit, L_MESSAGE: 10, NID_ENGINE: $nid_engine}
    - {title: "Step 4: it is recorded", expect: {jru: message_to_$unit, message: 156}}
    - {title: Until the answer comes the connection is shown as up, expect: {symbol: ST03, for: 2 s}}
    - title: "Step 5: message 39 answers"
      expect: {message: 39, unit: $unit, L_MESSAGE: 10, M_ACK: 0, as: answered}
    - {title: "Step 6: it is recorded", expect: {jru: message_from_$unit, message: 39}}
    - title: "Step 7: the train then releases the connection"
      expect: {connection: released, unit: $unit, since: answered, within: $at_once}
    - {title: "Step 8: the symbol is removed", use: shows-nothing}
    - {title: "Step 9: that is recorded", use: nothing-is-recorded}
    - {title: "Step 10: no symbol follows, and no call", use: stays-silent-and-dark}

  lost-connection-is-given-up:
    - {title: "Step 1: the connection is lost", use: lose-connection}
    - {title: "Step 2: the train calls at once", use: first-request}
    - {title: "Step 3: that fails, and it calls again", use: repeated-request}
    - {title: The connection is still shown as up, expect: {symbol: ST03, for: 5 s}}
    - title: "Step 4: before the timer expires, a group orders the termination"
      use: order
      with: {action: terminate}
    - {title: "Step 5: its telegrams are recorded", use: order-is-recorded, with: {action: terminate}}
    - {title: "Step 6: the symbol is removed", use: shows-nothing}
    - {title: "Step 7: that is recorded", use: nothing-is-recorded}
    - {title: "Step 8: no symbol follows, and no call", use: stays-silent-and-dark}

  ends-unconnected:
    - {use: check-state, with: {in_session: false}}
    - use: shows-nothing

  ends-lost:
    - {use: check-state, with: {in_session: false}}
    - use: shows-lost
