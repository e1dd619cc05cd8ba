format: 1
name: Shunting is refused outside a shunting area, unless the operator grants it
clauses: [5.6.2.2]
tags: [modes]
include: [common.yaml]
train: {start: 2 km}
steps:
  - use: start
  - driver: shunting
  - expect: [{message: 27}, {text: SH refused, mode: FS}]
  - rbc: {shunting: {grant: true}}
  - driver: shunting
  - expect: [{message: 28}, {mode: SH}]
