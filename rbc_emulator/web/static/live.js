// The live page: joins the stream to the schematic, the train panel, the ladder and the orders.

import * as api from "./api.js";
import { legend } from "./chart.js";
import { oncePerFrame, replace } from "./dom.js";
import { Ladder } from "./ladder.js";
import { CURVES } from "./lanes.js";
import { clock, kilometres } from "./numbers.js";
import { OrdersPanel } from "./orders.js";
import { Schematic } from "./schematic.js";
import { TrainPanel } from "./train.js";
import { showRow } from "./tree.js";

const KEPT_ROWS = 20_000;
const CAB_PERIOD = 250; // ms; the curves are fetched every fourth time
const element = (id) => document.getElementById(id);

const trains = new Map();
let [selected, signals, connected, shownRow, time] = [null, {}, false, null, 0];
let schematic, orders, ownTrackside;

const ladder = new Ladder(element("ladder"), { live: true, limit: KEPT_ROWS, onSelect: showMessage });
const panel = new TrainPanel(element("train"), {
  onSelect: select,
  onOrder: (order) => orders.give(order, selected),
  onButton: (name) => orders.press(name) && showTab("orders"),
});

const drawTrains = oncePerFrame(() => {
  const engines = [...trains.keys()].sort((a, b) => a - b);
  if (!trains.has(selected) && (engines.length || selected !== null)) select(engines[0] ?? null);
  const train = trains.get(selected);
  panel.show(engines, train);
  schematic.update({ trains: [...trains.values()], selected });
  if (following() && train?.position_m != null) {
    const span = schematic.to - schematic.from;
    const from = train.position_m - span * (train.direction > 0 ? 0.2 : 0.8);
    schematic.show(from, from + span);
  }
});

function select(nidEngine) {
  selected = nidEngine;
  ladder.setTrain(nidEngine);
  orders.setTrain(nidEngine);
  panel.showCab(null);
  showCurves(null);
  drawTrains();
}

function showCurves(curves) {
  panel.showCurves(trains.get(selected), curves);
  schematic.update({ curves });
  element("line-legend").classList.toggle("with-curves", Boolean(curves?.permitted?.length));
}

async function watchCab() {
  for (let round = 0; ; round++) {
    const engine = selected;
    const current = () => connected && engine === selected && trains.get(engine)?.ours && !document.hidden;
    try {
      const train = current() && (await api.get(`trains/${engine}`));
      if (train && current()) panel.showCab(train.cab);
      const curves = current() && round % 4 === 0 && (await api.get(`trains/${engine}/curves`));
      if (curves && current()) showCurves(curves);
    } catch {
      // The train has left the line, or the emulator has stopped: the stream will say which.
    }
    await new Promise((resolve) => setTimeout(resolve, CAB_PERIOD));
  }
}

async function showMessage(row) {
  shownRow = row;
  const query = new URLSearchParams({ hex: row.hex, version: row.version });
  const tree = row.hex ? await api.get(`decode?${query}`).catch(() => null) : null;
  if (row !== shownRow) return;
  showRow(element("message"), row, tree);
  showTab("message");
}

function showTab(name) {
  element("side").dataset.tab = name;
  for (const tab of document.querySelectorAll(".tabs button")) tab.setAttribute("aria-pressed", tab.dataset.tab === name);
}

const following = () => element("follow").getAttribute("aria-pressed") === "true";

function follow(on) {
  element("follow").setAttribute("aria-pressed", on);
  if (on) schematic.zoom(Math.min(1, 5000 / (schematic.to - schematic.from)));
  drawTrains();
}

function showLink(up) {
  connected = up;
  element("link").textContent = up ? "Live" : "Reconnecting";
  document.body.dataset.link = up ? "up" : "down";
}

async function onOpen(status, isNew) {
  if (isNew) {
    const [line, description] = await Promise.all([api.get("line"), api.get("openapi.json")]);
    if (schematic) ladder.add([{ time: 0, tone: "order", text: "The emulator has started anew." }]);
    document.title = `${line.name} · rbc-emulator`;
    element("line-name").textContent = line.name;
    const drawable = line.balise_groups.length > 0; // a proxy may know no line
    const facts = `${kilometres(line.length_m)} · system version ${line.system_version}`;
    element("line-facts").textContent = drawable ? facts : "";
    document.body.classList.toggle("no-line", !drawable);
    ownTrackside = status.trackside;
    document.querySelector("main").hidden = false;
    schematic = new Schematic(element("schematic"), line, {
      onTrain: select,
      onPan: () => follow(false),
      onPick: (position) => orders.pick(position) && showTab("orders"),
      onSignal(id) {
        if (!ownTrackside) return;
        orders.open("signal", { id, aspect: signals[id] === "stop" ? "clear" : "stop" });
        showTab("orders");
      },
    });
    orders = new OrdersPanel(element("orders"), description, line, (mark) => schematic.update({ mark }));
    orders.setTrain(selected);
  }
  orders.offer(status.orders);
  trains.clear();
}

function onFrame(frame) {
  if (!connected) showLink(true);
  if (frame.missed) ladder.add([{ time, tone: "trouble", text: `${frame.missed} earlier events are not shown.` }]);
  if (frame.events) ladder.add(frame.events);
  for (const train of frame.trains ?? []) trains.set(train.nid_engine, train);
  for (const engine of frame.gone ?? []) trains.delete(engine);
  if (frame.signals && ownTrackside) schematic.update({ signals: (signals = frame.signals) });
  if (frame.tsrs) schematic.update({ tsrs: frame.tsrs });
  if (frame.faults) orders.showFaults(frame.faults);
  if (frame.orders) orders.offer(frame.orders);
  time = frame.time;
  element("clock").textContent = clock(time);
  drawTrains();
}

function askToken() {
  const dialog = element("sign-in");
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.querySelector("input").value)));
}

async function download(name) {
  try {
    await api.download(name);
  } catch (error) {
    orders?.note(name)({ outcome: "refused", text: error.message });
    showTab("orders");
  }
}

const BUTTONS = {
  follow: () => follow(!following()),
  "zoom-in": () => schematic.zoom(1 / 1.6),
  "zoom-out": () => schematic.zoom(1.6),
  "zoom-all": () => [follow(false), schematic.showAll()],
  "get-capture": () => download("capture.pcap"),
  "get-scenario": () => download("scenario.yaml"),
};
for (const [id, action] of Object.entries(BUTTONS)) element(id).addEventListener("click", action);
for (const tab of document.querySelectorAll(".tabs button")) tab.addEventListener("click", () => showTab(tab.dataset.tab));
replace(
  element("line-legend"),
  legend([["Movement authority", "green wide"], ["Reported confidence interval", "amber"]]),
  legend(CURVES.map(([, name, colour]) => [name, `${colour} curve`])),
);

watchCab();
api.follow({ onOpen, onFrame, askToken, onLost: () => showLink(false) });
