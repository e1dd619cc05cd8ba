format: 1
name: The train discards a message that comes twice, late or with a wrong MAC
description: Variants are several runs within one test.
clauses: [3.16.3.3.3]
tags: [radio, misbehaves]
variants: {fault: [duplicate, reorder, corrupt_mac]}
steps:
  - driver: start_mission
  - expect: {mode: FS}
  - answers: {keep_alive: off}
  - radio_fault: {action: $fault, direction: track_to_train, message: 24, count: 1}
  - mark: disturbed
  - send: {message: 24, packets: [{packet: 58, M_LOC: 0}]}
  - {send: {message: 24}, when: {fault: reorder}}
  - title: Only a duplicated request is answered, and only once
    expect:
      message: 136
      no_packet: 4
      since: disturbed
      for: 5 s
      count: {choose: $fault, duplicate: 1, otherwise: 0}
  - title: A time stamp out of sequence is reported
    expect: {message: 136, packet: 4, M_ERROR: radio sequence error, since: disturbed}
    when: {fault: [duplicate, reorder]}
  - expect: {decision: [ignored, rejected], by: train, since: disturbed}
