format: 1
name: A reaction takes the place of the RBC's own MAs
description: It also shows a sub-scenario with a parameter, repetition and arithmetic.
tags: [authority]
define:
  stops-short-of:
    parameters: [place]
    steps:
      - drive: {until: standstill}
      - expect: {position: $place - 60 m .. $place}
steps:
  - answers: {ma: off, ma_extension: off}
  - whenever: {message: 132}
    times: 1
    do:
      - wait: 2 s
      - rbc: {give_ma: {to: 600 m}}
  - driver: start_mission
  - expect: {message: 132, as: asked}
  - expect: {message: 3, since: asked, after: 2 s}
  - {use: stops-short-of, with: {place: 600 m}}
  - repeat: 2
    as: turn
    do:
      - set: {end: 600 m + $turn * 500 m}
      - rbc: {give_ma: {to: $end}}
      - {use: stops-short-of, with: {place: $end}}
  - expect_no: {mode: TR, since: start, for: 0 s}
