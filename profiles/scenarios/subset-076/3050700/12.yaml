format: 1
id: "3050700.12"
name: An order to terminate removes the symbol of a lost connection with an RIU
clauses: [3.5.4.3, 3.5.7.1, 3.5.7.4, 3.5.7.5, 3.5.7.7, 7.4.2.29]
include: common.yaml
matrix: {level: L1, mode: FS}
parameters: {unit: riu}
steps:
  - use: reach-with-riu
  - use: lost-connection-is-given-up
  - {title: End conditions, use: ends-unconnected}
  - note: No interface shows that the session lasts while message 156 goes unanswered (3.5.5.3.2)
