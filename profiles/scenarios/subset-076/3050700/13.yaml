format: 1
id: "3050700.13"
name: In an announced radio hole a lost connection has no symbol
description: >
  SR stores the hole (4.8.4) and manages sessions (4.5.2), so the calls stop there too (3.5.4.4).
  But it shows no track condition (4.7.2).
clauses: [3.5.4.4, 3.5.7.1, 3.5.7.3 b), 3.5.7.4, 3.5.7.5, 5.18.5]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS, SR, TR, PT, NL, RV]}
not_applicable:
  - when: {mode: RV}
    reason: Entering RV resets the track conditions, and new ones are rejected
    clause: 4.10.1.3, 4.8.4
# In TR the train comes to a stand in the hole. In the other modes it sets off towards it.
parameters:
  moving: {choose: $mode, TR: 38 km/h, otherwise: 0 km/h}
  hole_symbol: {choose: $mode, SR: {not: TC12}, otherwise: TC12}
steps:
  - use: reach-connected
  - title: A national value lets the train roll forwards in PT
    clause: 3.14.3.2
    when: {mode: PT}
    rbc: {national_values: {values: {D_NVROLL: 500 m}}}
  - set: {hole: round($front + 50 m)}
  - title: The RBC announces a radio hole of 100 m
    steps:
      - send:
          message: 24
          packets:
            - packet: 68
              conditions: [{D_TRACKCOND: at $hole, L_TRACKCOND: 100 m, M_TRACKCOND: 4}]
      - expect: {jru: message_from_rbc, packet: 68}
  - {title: "Step 1: the connection is lost", use: lose-connection}
  - {title: "Step 2: the train calls at once", use: first-request}
  - {title: "Step 3: that fails, and it calls again", use: repeated-request}
  - {title: The connection is still shown as up, expect: {symbol: {all: [ST03, {not: TC12}]}}}
  - mark: approach
  - title: "Step 4: the train runs into the hole"
    steps:
      - {when: {mode: {not: TR}}, drive: {speed: 20 km/h, ignore_limits: true}}
      - wait: {until: {position: {min: $hole + 5 m}}, within: 30 s}
  - title: "Step 5: the hole is shown from the max safe front end"
    when: {mode: {not: SR}}
    expect: {symbol: TC12, since: approach, at: $hole - 30 m .. $hole + 5 m}
  - title: "Step 5: in SR the hole is not shown"
    clause: 4.7.2
    when: {mode: SR}
    expect_no: {symbol: TC12, since: approach, for: 0.5 s}
  - title: "Step 7: there the connection is no longer shown as up"
    expect: {symbol: {not: ST03}, since: approach, at: $hole - 30 m .. $hole + 5 m}
  - title: "Steps 6, 8: both are recorded"
    expect: {jru: dmi_symbols, DMI_SYMB_STATUS: {all: [$hole_symbol, {not: [ST03, ST04]}]}, since: approach}
  - stop
  - {title: "Step 9: no symbol follows, and no call", use: stays-silent-and-dark}
  - title: End conditions
    steps:
      - use: ends-unconnected
      - expect: {symbol: $hole_symbol}
  - title: Where the front end leaves the hole, the session goes on
    clause: 3.5.4.4
    when: {mode: {not: TR}}
    steps:
      - clear_faults
      - drive: {speed: 20 km/h, ignore_limits: true}
      - expect: {connection: connecting, at: $hole + 70 m .. $hole + 130 m, within: 60 s}
      - expect: {connection: up}
      - expect_no: {message: 155, for: 3 s}
