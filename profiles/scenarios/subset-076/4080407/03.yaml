format: 1
id: "4080407.3"
name: A shortening is ignored in the other levels and modes
clauses: [4.8.3.1.1, 4.8.4.2, 8.7.5]
include: common.yaml
matrix:
  - {level: L0, mode: [SH, UN, PS, SL, SB, TR, NL]}
  - {level: NTC, mode: [SH, PS, SL, SB, TR, NL, SN]}
  - {level: L1, mode: [FS, LS, OS, SR, SH, PS, SL, SB, TR, PT, NL, RV]}
  - {level: [L2, L3], mode: [SR, SH, PS, SL, SB, TR, PT, NL, RV]}
parameters: {session: true, reverse_for: 300 m}
steps:
  - use: reach
  - use: show-limits
  # Without an MA there is no track description either, and exception [4] alone would explain the
  # silence. So it is given, for the modes that accept it.
  - when: {level: [L2, L3], mode: [SR, SB, PT]}
    steps:
      - use: write-ma
      - send: {message: 24, packets: $track}
      - expect: {jru: message_from_rbc, message: 24, packet: 27}
  - when: {level: L1, mode: [SR, SB]}
    steps:
      - use: write-ma
      - balise_group: {packets: $track}
      - expect: {jru: telegram_from_balise, packet: 27}
  - {when: {mode: RV}, expect: {target_distance: present, capture: {to_reverse: target_distance}}}
  - {title: "Step 1: message 9 comes", use: request-shortening}
  - {title: "Step 2: it is recorded", use: request-is-recorded}
  - {title: "Steps 3 to 6: neither 138 nor 137 is sent or recorded", use: no-answer}
  - {title: "Step 7: the target, where one is shown, is unchanged", use: target-is-unchanged}
  - {title: End conditions, use: check-state}
