format: 1
name: A conditional emergency stop lies where it was ordered, or nearer
clauses: [3.10.2.2]
tags: [acceptance, orders, hook]
include: common.yaml
parameters: {ordered: false}
steps:
  - use: mission
  - read_ma: ma
  - rbc: {emergency_stop: {at: $ma.nearer}}
  - set: {ordered: true}
  - {clause: 3.10.2.2, expect: {message: 15, within: $patience}}
  - check_order: {emergency_stop: $ma.nearer}
finally:
  - {when: {ordered: true}, rbc: {revoke_emergency_stop: {}}}
