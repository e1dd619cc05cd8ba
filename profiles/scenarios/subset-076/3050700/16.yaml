format: 1
id: "3050700.16"
name: A connection with an RIU is shown as up
clauses: [3.5.7.1, 3.5.7.3 a), 3.5.7.5, 3.5.7.7, 7.4.2.29]
include: common.yaml
matrix: {level: L1, mode: [FS, LS, OS, SR]}
parameters: {unit: riu}
steps:
  - use: reach-unconnected
  - use: connection-is-set-up
  - {title: End conditions, use: up-without-session}
