format: 1
name: A text is shown from a place on, and for a time
clauses: [3.12.3.4]
tags: [track]
include: [common.yaml]
steps:
  - use: run-to
  - rbc: {text: {text: Workers on the track, at: 800 m, duration: 20 s}}
  - expect: {text: Workers on the track, at: 800 m, within: 30 s, as: shown}
  - expect: {text: {not: Workers on the track}, since: shown, after: 20 s}
