format: 1
id: "3050700.9"
name: The symbol goes when the connection with the RBC is released
clauses: [3.5.5.2, 3.5.7.1, 3.5.7.5, 7.4.2.10]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS, SR, SH, TR, NL, RV]}
steps:
  - use: reach-connected
  - use: connection-is-released
  - {title: End conditions, use: ends-unconnected}
