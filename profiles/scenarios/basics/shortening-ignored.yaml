format: 1
name: A shortening is ignored while new train data are not acknowledged
description: The RBC holds back message 8. The train then answers with neither 137 nor 138.
clauses: [4.8.3.1.1]
tags: [shortening, misbehaves]
steps:
  - driver: start_mission
  - expect: {mode: FS}
  - answers: {train_data: off}
  - driver: {train_data: {axles: 8}}
  - expect: {message: 129, N_AXLE: 8}
  - rbc: {shorten_ma: {to: 3 km}}
    background: true
  - expect: {jru: message_from_rbc, message: 9}
  - expect: {decision: rejected, by: train, clause: 4.8.3}
  - expect_no: {message: [137, 138], for: 20 s}
