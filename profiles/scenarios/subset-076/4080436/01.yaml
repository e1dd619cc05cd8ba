format: 1
id: "4080436.1"
name: Route suitability from the RBC is accepted in level 2 and 3
clauses: [4.8.3.1.1, 4.8.4.2, "4.8.4.2 [1]", "4.8.4.2 [2]", "4.8.4.2 [4]", 7.4.2.21, 8.7.9]
include: common.yaml
matrix: {level: [L2, L3], mode: [SB, FS, OS, SR, LS, PT]}
variants: {kind: [gauge, traction, axle_load]}
steps:
  - use: reach
  - title: In SR, a distance and a list of groups are stored
    when: {mode: SR}
    send: {message: 2, M_ACK: 1, D_SR: 1 km, packets: [{packet: 63, groups: [{NID_BG: 102}]}]}
    outcome: acknowledged
  - {title: "Step 1: message 24 brings packet 70", use: by-radio}
  - {title: "Step 2: it is recorded", use: by-radio-is-recorded}
  - {title: The mode is unchanged, use: check-state}
  - {title: An MA leads to FS, when: {mode: [SB, SR, PT]}, use: start-under-ma}
  - {title: "Steps 3 to 5: the unsuitable $kind is supervised", use: is-supervised}
  - {title: End conditions, use: check-state, with: {in_mode: $end_mode}}
