format: 1
name: An unconditional stop is revoked by its identity, with an acknowledgement
clauses: [3.10.2.3, 3.10.3.1, 3.10.3.2]
tags: [acceptance, orders, hook]
include: common.yaml
parameters: {ordered: false}
steps:
  - use: mission
  - rbc: {emergency_stop: {}}
  - set: {ordered: true}
  - {clause: 3.10.2.3, expect: {message: 16, within: $patience, capture: {identity: NID_EM}}}
  - {clause: 5.11.2.2 A115, expect: {message: 6, within: $patience}}
  - set: {ordered: false}
  - rbc: {revoke_emergency_stop: {}}
  - title: The revocation names the stop
    clause: 3.10.3.1
    expect: {message: 18, NID_EM: $identity, within: $patience, capture: {asks: M_ACK}}
  - title: It asks for an acknowledgement
    clause: 3.10.3.2
    check: {value: $asks, is: 1}
finally:
  - {when: {ordered: true}, rbc: {revoke_emergency_stop: {}}}
