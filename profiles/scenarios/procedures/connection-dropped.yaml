format: 1
name: The train calls again at once, and the session goes on
clauses: [3.5.4.1, 3.5.4.2]
tags: [sessions]
include: [common.yaml]
steps:
  - use: run-to
  - rbc: {drop_connection: {}}
  - expect: {in_order: [{connection: down}, {connection: up}], within: 3 s}
  - expect: {message: 136, M_MODE: FS, within: 15 s}
  - expect_no: [{message: 155}, {service_brake: true}]
