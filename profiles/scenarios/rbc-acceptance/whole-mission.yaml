format: 1
name: From the call to the End of Mission, no rule of pcap check finds an error
clauses: [3.17.3.2, 8.4.4]
tags: [acceptance, procedures]
include: common.yaml
steps:
  - use: first-ma
  - wait: 5 s
  - driver: end_mission
  - expect: {connection: [released, down], within: 2 min, optional: true}
  - check_rules: all
