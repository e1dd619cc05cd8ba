format: 1
name: Message 156 gets 39, which asks for no acknowledgement
clauses: [3.5.5.2 b), 8.4.4.6.3]
tags: [acceptance, session]
include: common.yaml
steps:
  - caller: start
  - caller: terminate
  - title: Message 39 asks for no acknowledgement
    clause: 8.4.4.6.3
    expect: {message: 39, M_ACK: 0, within: 1 s}
