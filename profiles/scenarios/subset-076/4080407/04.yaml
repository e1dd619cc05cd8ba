format: 1
id: "4080407.4"
name: A shortening is ignored if SSP and gradient do not cover its full length
description: >
  Message 9 carries no track description. Its EOA is nearer than the old one, but its danger point
  or overlap lies beyond the end of the stored SSP or gradient profile (3.7.2.3.1).
clauses: [3.8.6.1, 4.8.2.1 d), 4.8.3.1.1, "4.8.3.1.1 [4]", 4.8.4.2, 8.7.5]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS]}
variants:
  - {short: SSP, svl: danger_point}
  - {short: gradient, svl: overlap}
parameters: {linking: true, described_to: 1600 m}
steps:
  - use: reach
  - title: Only the $short ends at 1600 m
    steps:
      - set: {described_to: 2 km}
      - use: write-ma
      - send: {message: 24, packets: [{choose: $short, SSP: $track.1, gradient: $track.2}]}
      - expect: {jru: message_from_rbc, message: 24}
  - {title: "Step 1: the train runs", drive: {speed: 10 km/h, until: 5 m ahead}}
  - {title: "Step 2: in OS the driver asks for the limits", use: show-limits}
  - {title: "Step 3: that is recorded", use: show-limits-is-recorded}
  - {title: "Step 4: the target is shown", use: target-is-unchanged}
  - title: "Step 5: message 9 proposes an EOA at 1350 m with its SvL at 1650 m"
    use: request-shortening
    with:
      ma:
        choose: $svl
        danger_point: {packet: 15, L_ENDSECTION: 350 m, D_DP: 300 m, V_RELEASEDP: 0 km/h}
        overlap:
          packet: 15
          L_ENDSECTION: 350 m
          D_STARTOL: 0 m
          T_OL: infinite
          D_OL: 300 m
          V_RELEASEOL: 0 km/h
  - {title: "Step 6: it is recorded", use: request-is-recorded}
  - {title: "Steps 7 to 10: neither 138 nor 137 is sent or recorded", use: no-answer}
  - {title: "Step 11: the target is unchanged", use: target-is-unchanged}
  - {title: End conditions, use: check-state}
  - {title: "Control: with the SvL at the EOA it is granted", use: control}
