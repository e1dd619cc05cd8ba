format: 1
id: "3050700.11"
name: An order to terminate removes the symbol of a lost connection with the RBC
clauses: [3.5.7.1, 3.5.7.4, 3.5.7.5, 7.4.2.10]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS, SR, SH, TR, PT, NL, RV]}
steps:
  - use: reach-connected
  - use: lost-connection-is-given-up
  - {title: End conditions, use: ends-unconnected}
  - note: No interface shows that the session lasts while message 156 goes unanswered (3.5.5.3.2)
