format: 1
name: A standing train hears from the RBC within T_NVCONTACT
clauses: [3.16.3.4.7]
tags: [acceptance, time, slow]
include: common.yaml
steps:
  - use: mission
  - check_contact
