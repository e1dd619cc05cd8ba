format: 1
id: "4080407.2"
name: A shortening is ignored while the Train Data await their acknowledgement
clauses: [3.8.6.1, 4.8.3.1.1, "4.8.3.1.1 [3]", 4.8.4.2, 8.6.1, 8.7.4, 8.7.5]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS]}
variants: [{report: 0}, {report: 1, when: {mode: FS}}]
parameters:
  ma_packets:
    - packet: 51
      restrictions:
        - D_AXLELOAD: at 1400 m
          L_AXLELOAD: 100 m
          Q_FRONT: 1
          categories: [{M_AXLELOADCAT: E5, V_AXLELOAD: 80 km/h}]
  end_mode: {choose: $mode, LS: FS, otherwise: $mode}
steps:
  - use: reach
  - title: After a single balise the position is reported with packet 1
    when: {report: 1}
    steps:
      - balise_group: {at: $antenna + 2 m, linked: true, balises: 1}
      - drive: {speed: 10 km/h, until: 15 m ahead}
      - stop
  - answers: {train_data: off}
  - title: "Step 1: the driver changes the train's length, and message 129 is sent"
    steps:
      - driver: {train_data: {length: 210 m}}
      - expect: {message: 129, packets: [{packet: $report}, {packet: 11, L_TRAIN: 210 m}]}
  - title: "Step 2: it is recorded"
    expect: {jru: message_to_rbc, message: 129, L_TRAIN: 210 m}
  - {title: The train runs, drive: {speed: 10 km/h, until: 5 m ahead}}
  - {title: "Step 3: message 9 comes", use: request-shortening}
  - {title: "Step 4: it is recorded", use: request-is-recorded}
  - {title: "Steps 5 to 8: neither 138 nor 137 is sent or recorded", use: no-answer}
  - {title: "Step 9: message 8 comes", send: {message: 8}}
  - {title: "Step 10: it is recorded", expect: {jru: message_from_rbc, message: 8}}
  - {title: The request was not kept for later, use: no-answer}
  - title: "Step 11: from LS, an MA without a mode profile leads to FS"
    when: {mode: LS}
    steps:
      - send: {message: 3, packets: [{packet: 15, L_ENDSECTION: at $ma_end}]}
      - expect: {mode: FS}
  - {title: "Step 12: in OS the driver asks for the limits", use: show-limits}
  - title: "Step 13: the target is unchanged"
    use: target-is-unchanged
    with: {in_mode: $end_mode}
  - {title: End conditions, use: check-state, with: {in_mode: $end_mode}}
  - {title: "Control: now the same request is granted", use: control}
