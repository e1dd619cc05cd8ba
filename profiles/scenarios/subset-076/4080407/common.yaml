# What the cases on co-operative shortening share.
format: 1
include: ../states.yaml

# The EOA is near and the limits are high, so that the DMI shows the target at any speed.
parameters:
  ma_end: 1500 m
  mode_speed: 160 km/h
  target: $ma_end
  proposal: {packet: 15, Q_DIR: nominal, L_ENDSECTION: 350 m}   # the train could stop there
  silence: 10 s

define:
  request-shortening:
    parameters: {ma: $proposal}
    steps:
      - send: {message: 9, NID_LRBG: 123/101, packets: [$ma]}

  request-is-recorded:
    - expect:
        jru: message_from_rbc
        message: 9
        packet: 15
        capture: {request_stamp: T_TRAIN}

  no-answer:
    - expect_no:
        any_of: [{message: [137, 138]}, {jru: message_to_rbc, message: [137, 138]}]
        for: $silence

  show-limits:
    - {when: {mode: OS}, driver: show_limits}

  show-limits-is-recorded:
    - {when: {mode: OS}, expect: {jru: driver_action, M_DRIVER_ACTION: show_limits}}

  # The distance counts from the max safe front end, which is less than 40 m ahead of the true one.
  target-is-unchanged:
    parameters: {in_mode: $mode}
    steps:
      - when: {in_mode: [FS, OS]}
        expect:
          target_speed: 0 km/h
          target_distance: $target - $front - 40 m .. $target - $front + 5 m
          within: 1 s
      - when: {in_mode: RV}
        expect: {target_distance: $to_reverse, within: 1 s}
      - when: {in_mode: {not: [FS, OS, RV]}}
        expect: {target_speed: absent, target_distance: absent, within: 1 s}

  # Silence proves something only if the request is answered once the obstacle has gone.
  control:
    - use: request-shortening
    - expect: {message: 137}
