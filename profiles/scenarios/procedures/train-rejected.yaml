format: 1
name: A rejected train ends the session and tells the driver
clauses: [5.4.3.2, 3.5.5.1]
tags: [start]
matrix: {by: [setting, order]}
line:
  base: demo
  rbc_settings: {accept_unknown_position: false}
train: {position: unknown}
steps:
  - {answers: {position: off}, when: {by: order}}
  - driver: start_mission
  - expect: {message: 157}
  - {rbc: {reject_train: {}}, outcome: terminated, when: {by: order}}
  - expect: {in_order: [{message: 40}, {message: 156}, {message: 39}]}
  - expect: {text: Train is rejected, mode: SB}
