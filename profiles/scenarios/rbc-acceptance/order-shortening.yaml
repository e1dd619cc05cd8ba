format: 1
name: A proposed MA ends nearer than the one in force
clauses: [3.8.6.1 a)]
tags: [acceptance, orders, hook]
include: common.yaml
steps:
  - use: mission
  - read_ma: ma
  - rbc: {shorten_ma: {to: $ma.nearer}}
  - {clause: 3.8.6.1 a), expect: {message: 9, within: $patience}}
  - check_order: shortening
