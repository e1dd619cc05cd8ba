format: 1
name: The train asks for an MA before a timer runs out, and keeps asking
clauses: [3.8.2.3, 3.8.2.4, 3.8.2.8]
tags: [parameters]
include: [common.yaml]
steps:
  - use: start
  - answers: {ma: off}
  - rbc: {ma_requests: {before_timeout: 40 s, repeat_every: 7 s}}
  - rbc: {give_ma: {to: 4500 m, sections: [{to: 3 km}, {to: 4500 m, timeout: 60 s}]}}
  - expect: {message: 132, Q_MARQSTREASON: 4, after: 20 s}
  - expect: {message: 132, count: 2, every: 7 s}
