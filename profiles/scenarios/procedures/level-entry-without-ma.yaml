format: 1
name: A train that enters level 2 without an MA is tripped
clauses: [5.10.3.2.3]
tags: [levels]
line: mainline
train: {start: 2500 m, autostart: true}
steps:
  - signal: {id: S4, aspect: stop}
  - expect: {decision: withheld, by: track, text: S4, within: 120 s}
  - expect: {mode: TR, at: 4 km, within: 120 s}
  - expect: {level: L2, text: No MA received at level transition}
