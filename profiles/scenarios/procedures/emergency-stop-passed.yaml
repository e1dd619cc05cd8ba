format: 1
name: A conditional emergency stop in rear of the train is rejected
clauses: [3.10.2.2]
tags: [emergency]
include: [common.yaml]
steps:
  - {use: run-to, with: {place: 600 m}}
  - {rbc: {emergency_stop: {at: 500 m}}, outcome: rejected}
  - expect: {message: 147, Q_EMERGENCYSTOP: 3}
  - expect_no: [{text: Emergency stop}, {service_brake: true}, {emergency_brake: true}]
