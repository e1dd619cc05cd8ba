format: 1
id: "3050700.10"
name: The symbol goes when the connection with an RIU is released
clauses: [3.5.5.2, 3.5.7.1, 3.5.7.5, 3.5.7.7, 7.4.2.29]
include: common.yaml
matrix: {level: L1, mode: FS}
parameters: {unit: riu}
steps:
  - use: reach-with-riu
  - use: connection-is-released
  - {title: End conditions, use: ends-unconnected}
