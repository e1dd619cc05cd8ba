format: 1
id: "4080407.1"
name: A shortening that the train cannot obey is refused with message 138
clauses: [3.8.6.1, 3.8.6.1 b), 3.8.6.1 c), 4.8.3.1.1, 4.8.4.2, 8.6.6, 8.7.5]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS]}
parameters: {linking: true, moving: 25 km/h}
steps:
  - use: reach
  - {title: "Step 1: in OS the driver asks for the limits", use: show-limits}
  - {title: The target before the request, use: target-is-unchanged}
  - set: {proposed_end: round($front + 25 m)}
  - title: "Step 2: message 9 proposes an EOA 25 m ahead"
    use: request-shortening
    with: {ma: {packet: 15, L_ENDSECTION: at $proposed_end}}
  - {title: "Step 3: it is recorded", use: request-is-recorded}
  - {title: "Step 4: the target is unchanged", use: target-is-unchanged}
  - title: "Step 5: message 138 names the request, with a position report"
    expect: &refusal
      message: 138
      T_TRAIN_REF: $request_stamp
      packet: 0
      M_MODE: $mode
      M_LEVEL: $level
  - title: "Step 6: it is recorded"
    expect: {<<: *refusal, jru: message_to_rbc}
  - title: The old MA holds, and the train passes the proposed EOA
    clause: 3.8.6.1 b)
    steps:
      - expect_no:
          any_of: [{message: 137}, {service_brake: true}, {emergency_brake: true}]
          for: $silence
      - expect: {position: {min: $proposed_end + 30 m}}
      - use: target-is-unchanged
  - {title: End conditions, use: check-state}
