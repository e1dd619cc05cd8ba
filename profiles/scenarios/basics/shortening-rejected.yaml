format: 1
name: A near shortening is rejected, and the old MA stays
description: Positions may be relative to the train. A decision gives the train's reason.
clauses: [3.8.6.1]
tags: [shortening]
steps:
  - driver: start_mission
  - drive: {until: 100 km/h}
  - set: {proposed: 200 m ahead}
  - rbc: {shorten_ma: {to: $proposed}}
    outcome: rejected
  - expect: [{message: 138}, {decision: any, by: train, clause: 3.8.6.1}]
  - drive: {until: $proposed + 300 m}
  - expect_no: [{service_brake: true}, {emergency_brake: true}, {mode: TR}]
