// The panel of the selected train: its state and, if it is ours, its cab and its curves.

import { Chart } from "./chart.js";
import { dial } from "./dial.js";
import { html, replace, replaceOnChange } from "./dom.js";
import { CURVES } from "./lanes.js";
import { kmh, metres } from "./numbers.js";

const INTENTIONS = [
  ["Start mission", { driver: "start_mission" }],
  ["Drive", { drive: {} }],
  ["Stop", { driver: "stop" }],
  ["End mission", { driver: "end_mission" }],
];
const BRAKES = { traction_cut_off: "Traction cut off", service_brake: "Service brake", emergency_brake: "Emergency brake" };
const SELDOM = /^(show|hide)_|^(driver_id|running_number|language|isolate|radio_network|adhesion)$|_vbc$/;
const MODE_TONES = { FS: "good", TR: "bad", SF: "bad", PT: "warning", SR: "warning", OS: "warning" };

export const sentence = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export class TrainPanel {
  /** `handlers` has onSelect(nid_engine), onOrder(order) and onButton(name). */
  constructor(container, handlers) {
    this.handlers = handlers;
    this.choice = html("select", { "aria-label": "Train", onchange: () => handlers.onSelect(Number(this.choice.value)) });
    this.badges = html("span", { class: "badges" });
    this.facts = html("dl", { class: "facts" });
    [this.dial, this.symbols, this.texts, this.buttons] = ["", "symbols", "texts", "buttons"].map((name) =>
      html("div", { class: name }),
    );
    const lever = ([name, order]) => html("button", { type: "button", onclick: () => handlers.onOrder(order) }, name);
    const toggle = () => more.setAttribute("aria-expanded", this.cab.classList.toggle("all"));
    const more = html("button", { type: "button", "aria-label": "All buttons", "aria-expanded": "false", onclick: toggle }, "…");
    const levers = html("div", { class: "buttons levers" }, INTENTIONS.map(lever), more);
    this.cab = html("div", { class: "cab", hidden: true }, this.dial, this.symbols, this.texts, levers, this.buttons);
    this.curves = html("div", { hidden: true });
    this.chart = new Chart(this.curves);
    this.empty = html("p", { class: "hint" }, "No train yet. It appears here with its first message.");
    replace(
      container,
      html("div", { class: "tools" }, html("h2", {}, "Train"), this.choice, this.badges),
      html("div", { class: "scroll" }, this.empty, this.cab, this.facts, this.curves),
    );
  }

  show(engines, train) {
    replaceOnChange(this.choice, engines, () => engines.map((engine) => html("option", {}, engine)));
    if (this.choice.value !== String(train?.nid_engine)) this.choice.value = train?.nid_engine;
    this.choice.hidden = !train;
    this.empty.hidden = Boolean(train);
    const badges = train ? badgesOf(train) : [];
    replaceOnChange(this.badges, badges, () => badges.map(([text, tone]) => html("span", { class: `badge ${tone}` }, text)));
    const facts = train ? factsOf(train) : [];
    replaceOnChange(this.facts, facts, () =>
      facts.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value ?? "–"))),
    );
  }

  showCab(cab) {
    this.cab.hidden = !cab;
    if (!cab) return;
    replaceOnChange(this.dial, cab, () => dial(cab));
    const brakes = Object.keys(BRAKES).filter((name) => cab[name]);
    replaceOnChange(this.symbols, [cab.symbols, brakes], () => [
      Object.entries(cab.symbols).map(([code, name]) => html("span", { title: code }, name)),
      brakes.map((name) => html("span", { class: "brake" }, BRAKES[name])),
    ]);
    replaceOnChange(this.texts, cab.messages, () => cab.messages.map((text) => html("p", {}, text)));
    replaceOnChange(this.buttons, [cab.buttons, cab.prompt], () =>
      cab.buttons.map((name) => {
        const kind = name === cab.prompt ? "asked" : SELDOM.test(name) && "seldom";
        return html("button", { type: "button", class: kind, onclick: () => this.handlers.onButton(name) }, sentence(name));
      }),
    );
  }

  showCurves(train, curves) {
    this.curves.hidden = !curves?.permitted?.length;
    if (this.curves.hidden) return;
    const ahead = (position) => (position - train.position_m) * train.direction;
    const reach = train.eoa_m == null ? 3000 : Math.min(Math.max(ahead(train.eoa_m) * 1.1, 200), 8000);
    const series = CURVES.filter(([key]) => curves[key]).map(([key, , colour]) => ({
      colour,
      points: curves[key].map(([position, speed]) => [ahead(position), speed]),
    }));
    const top = Math.max(40, ...series.flatMap((each) => each.points.map(([, speed]) => speed)));
    series.push({ points: [[0, train.speed_kmh]], style: "dots", colour: "ink big" });
    this.chart.set({ x_label: "m ahead", y_label: "km/h", x_range: [-reach / 30, reach], y_range: [0, top], series });
  }
}

function badgesOf({ mode, level, connected, session }) {
  const lost = session === "established" || session === "lost";
  return [
    mode && [mode, MODE_TONES[mode] ?? "neutral"],
    level && [level, "blue"],
    connected ? ["Connected", "good"] : lost ? ["Connection lost", "bad"] : ["No connection", "neutral"],
  ].filter(Boolean);
}

function factsOf(train) {
  const [low, high] = (train.confidence_m ?? []).map(Math.round);
  return [
    ["Position", metres(train.position_m)],
    ["Speed", kmh(train.speed_kmh)],
    ["EOA", metres(train.eoa_m)],
    ["Reported", low == null ? null : `${low}–${high} m`],
    ["LRBG", train.lrbg],
    ["Length", metres(train.length_m)],
    ["Session", train.session],
    ["With", train.unit],
    ["Version", train.version],
    ...(train.emergency_stops.length ? [["Emergency stops", train.emergency_stops.join(", ")]] : []),
  ];
}
