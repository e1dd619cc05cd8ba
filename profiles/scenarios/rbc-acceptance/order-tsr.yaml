format: 1
name: A TSR covers what was ordered
clauses: [3.7.2.4]
tags: [acceptance, orders, hook]
include: common.yaml
parameters: {ordered: false}
steps:
  - use: mission
  - read_ma: ma
  - rbc: {tsr: {id: 77, from: $ma.halfway, to: $ma.eoa, speed: 30 km/h}}
  - set: {ordered: true}
  - clause: 3.7.2.4
    expect: {message: any, packet: 65, V_TSR: {max: 30 km/h}, within: $patience}
  - check_order: {tsr: {from: $ma.halfway, to: $ma.eoa, speed: 30 km/h}}
finally:
  - {when: {ordered: true}, rbc: {revoke_tsr: {id: 77}}}
