format: 1
name: The driver confirms that the track ahead is free, and On Sight becomes Full Supervision
clauses: [3.15.5]
tags: [modes]
include: [common.yaml]
steps:
  - use: start
  - rbc: {mode_profile: {mode: OS, from: 100 m, to: 1500 m}}
  - expect: {mode: OS}
  - {rbc: {track_ahead_free: {from: 300 m, to: 600 m}}, background: true}
  - drive: {speed: 25 km/h}
  - expect: {symbol: DR02, at: 300 m, within: 60 s}
  - expect: [{message: 149}, {order: track_ahead_free, outcome: granted}, {mode: FS}]
