format: 1
id: "3060500.13"
name: A change of mode is reported
description: >
  Each mode is entered from another, with the session established.
clauses: [3.6.5.1.4 b), 3.6.5.1.4.1, 4.5.2.1]
include: reports.yaml
matrix:
  - {level: [L2, L3], mode: [FS, OS, SR, SH, UN, SL, SB, TR, PT, SF, NL, LS, RV]}
variants:
  - {packet: 0}
  - {packet: 1, when: {mode: [TR, SF]}}
not_applicable:
  - {when: {mode: UN}, reason: UN exists in level 0 only, clause: 4.4.10.2.1}
parameters:
  first_mode: {choose: $mode, SR|SH|SL|NL: SB, SB: SL, RV: FS, PT: TR, otherwise: SR}
  ma_packets:
    choose: $mode
    RV: [{packet: 138, D_STARTREVERSE: 0 m, L_REVERSEAREA: 1 km}, {packet: 139, D_REVERSE: 1 km, V_REVERSE: 30 km/h}]
    otherwise: []
define:
  enter-FS: &by-ma
    - use: write-ma
    - send: {message: 3, packets: $ma_2}
  enter-OS: *by-ma
  enter-LS: *by-ma
  enter-SR:
    - driver: start
    - expect: {message: 132}
    - send: {message: 2, D_SR: infinite}
    - {use: acknowledge-mode, with: {proposed: SR}}
  # Closing the desk ends the session (3.5.5.1 d), so a group orders a new one.
  enter-SL:
    - tiu: {cab: none}
    - expect: {connected: false}
    - use: connect
    - use: settle
    - tiu: {sleeping: true}
  # From SL, as any other way into SB is an End of Mission, which ends the session.
  enter-SB:
    - tiu: {sleeping: false}
  enter-TR:
    - use: trip-from-SR
  enter-PT:
    - driver: {acknowledge: trip}
  enter-NL:
    - tiu: {non_leading: true}
    - driver: non_leading
  enter-RV:
    - tiu: {direction: backward}
    - {use: acknowledge-mode, with: {proposed: RV}}
steps:
  - use: prepare
  - use: choose-packet
  - {title: The mode changes from $first_mode to $mode, use: enter-$mode}
  - {title: "Step 1: the new mode is reported", use: report}
  - use: finish
