format: 1
name: A text brakes the train until the driver acknowledges it, and the RBC hears of that
clauses: [3.12.3.4.7, 3.12.3.5]
tags: [track]
include: [common.yaml]
steps:
  - use: run-to
  - driver: {acknowledges: false}
  - rbc: {text: {text: Call the signaller, duration: 10 s, confirm: service_brake, report: true}}
    background: true
  - expect: {service_brake: true, after: 10 s}
  - driver: acknowledge
  - expect: [{message: 158}, {order: text, outcome: confirmed}, {service_brake: false}]
