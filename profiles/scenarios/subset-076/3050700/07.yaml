format: 1
id: "3050700.7"
name: An order to terminate ends a failing set-up with an RIU, and its symbol
clauses: [3.5.3.7 a), 3.5.7.1, 3.5.7.3, 3.5.7.4, 3.5.7.5, 3.5.7.7, 4.7.2, 7.4.2.29, A.3.1]
include: common.yaml
matrix: {level: L1, mode: FS}
parameters: {unit: riu}
steps:
  - use: reach-unconnected
  - use: set-up-is-given-up
  - {title: End conditions, use: ends-unconnected}
