format: 1
name: A session is over after 6 minutes without a connection
clauses: [3.5.4.2.1, A.3.1]
tags: [acceptance, session, slow, misbehaves]
include: common.yaml
check: false  # our side breaks the rules on purpose
steps:
  - caller: start
  - caller: cut
  - wait: 6 min
  - caller: {misdeed: expired_session}
