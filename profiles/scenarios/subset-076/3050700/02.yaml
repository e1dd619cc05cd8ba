format: 1
id: "3050700.2"
name: After the driver selects level 2 or 3, a failing set-up is shown after 45 s
clauses: [3.5.3.4 d), 3.5.7.1, 3.5.7.2, 3.5.7.3 a), 3.5.7.5, 4.7.2, A.3.1]
include: common.yaml
matrix:
  - {level: L0, mode: UN}
  - {level: NTC, mode: SN}
  - {level: L1, mode: [FS, LS, OS, SR, PT, NL, RV]}
variants: {selected: [L2, L3]}
not_applicable:
  - when: {mode: [PT, RV]}
    reason: The driver cannot select a level in PT or RV
    clause: 4.7.2
parameters:
  level_symbol: {choose: $selected, L2: LE04, L3: LE05}
  next_mode: {choose: $mode, UN|SN: SR, otherwise: $mode}
steps:
  - use: reach-knowing-the-rbc
  - expect: {symbol: {choose: $level, L0: LE01, NTC: LE02, L1: LE03}}
  - use: refuse-calls
  - {title: "Step 1: the train stands for 60 s", expect: {speed: 0 km/h, for: 60 s}}
  - title: Override, or the change of level would trip the train
    clause: 4.6.3
    when: {mode: [UN, SN]}
    driver: override
  - {title: "Steps 2, 4: the driver selects the level and confirms it", driver: {level: $selected}}
  - title: "Steps 3, 5: that is recorded"
    expect: {jru: driver_action, M_DRIVER_ACTION: {choose: $selected, L2: level_2, L3: level_3}}
  - {title: "Step 6: the new level is shown", expect: {symbol: $level_symbol, within: $at_once}}
  - {title: "Step 7: that is recorded", expect: {jru: dmi_symbols, DMI_SYMB_STATUS: $level_symbol}}
  - {title: "Step 8: the train calls", use: first-request}
  - {title: "Step 9: that fails, and it calls again", use: repeated-request}
  - {title: "Step 10: and a third time", use: repeated-request}
  - {title: "Step 11: 45 s after the first call the failure is shown", use: lost-is-shown-on-time}
  - {title: "Step 12: that is recorded", use: lost-is-recorded}
  - title: End conditions
    steps:
      - {use: check-state, with: {in_mode: $next_mode, in_level: $selected}}
      - expect: {symbol: {all: [ST04, $level_symbol]}}
