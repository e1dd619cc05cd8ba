format: 1
name: Empty messages hold off T_NVCONTACT, and without them the train is braked
clauses: [3.16.3.4.1, 3.16.3.4.4, 3.16.3.4.7]
tags: [parameters, misbehaves]
include: [common.yaml]
line: {base: demo, national_values: {T_NVCONTACT: 15 s, M_NVCONTACT: service_brake}}
steps:
  - use: run-to
  - expect_no: {service_brake: true, for: 45 s}
  - wait: {until: {message: 24}}
  - answers: {keep_alive: off}
  - expect: {service_brake: true, after: 15 s}
  - expect: {text: Communication error}
  - rbc: {position_reports: {now: true}}
  - expect: {service_brake: false}
