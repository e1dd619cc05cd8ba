format: 1
id: "3050700.3"
name: A lost connection with the RBC is shown after 45 s
clauses: [3.5.4.2, 3.5.7.1, 3.5.7.2, 3.5.7.3 b), 3.5.7.5, 4.7.2, A.3.1]
include: common.yaml
matrix: {level: [L2, L3], mode: [FS, LS, OS, SR, SH, SL, SB, TR, PT, NL, RV]}
steps:
  - use: reach-connected
  - {title: "Step 1: the connection is lost", use: lose-connection}
  - {title: "Step 2: the train calls at once", use: first-request}
  - when: {mode: {not: SL}}
    steps:
      - {title: "Step 3: 45 s later it is no longer shown as up", use: up-is-removed-on-time}
      - {title: "Step 4: it is shown as lost", use: lost-is-shown-on-time}
      - {title: "Step 5: that is recorded", use: lost-is-recorded}
  - title: "Steps 3 to 5: in SL nothing is shown, so no symbol is recorded"
    clause: 4.7.2
    when: {mode: SL}
    expect_no:
      any_of: [{symbol: [ST03, ST04]}, {jru: dmi_symbols, DMI_SYMB_STATUS: [ST03, ST04]}]
      for: $beyond_timer
  - title: End conditions
    steps:
      - {use: check-state, with: {in_session: false}}
      - {when: {mode: {not: SL}}, use: shows-lost}
      - use: session-was-kept
