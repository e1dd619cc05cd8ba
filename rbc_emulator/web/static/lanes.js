// What the schematic draws, lane by lane. `view` is {x, from, to, width, height}: `x` gives the
// pixel of a position, and `from` and `to` are the positions in sight.

import { trace } from "./chart.js";
import { svg } from "./dom.js";
import { clamp, kilometres, kmh, metres, ticks } from "./numbers.js";

export const TRACK = 98;
const [BANDS, SPEEDS, GRADIENTS] = [22, 158, 24]; // two tops, and the height of the last lane
const LETTER = 6.4; // pixels, about

export const CURVES = [
  ["mrsp", "MRSP", "ink"],
  ["ebi", "EBI", "red"],
  ["sbi", "SBI", "purple"],
  ["warning", "Warning", "amber"],
  ["permitted", "Permitted", "blue"],
  ["indication", "Indication", "green"],
];

const text = (words, x, y, more = {}) => svg("text", { x, y, "text-anchor": "middle", ...more }, words);
const path = (name, d) => svg("path", { class: name, d });
const stretches = (items, view) => items.filter((it) => it.to_m > view.from && it.from_m < view.to);
const points = (items, view) => items.filter((it) => it.at_m >= view.from && it.at_m <= view.to);

/** For things in rising order: tells whether one of this width has room at this pixel. */
function spacer() {
  let free = -Infinity;
  return (left, width) => left - width / 2 >= free && (free = left + width / 2) > -Infinity;
}

/** A box from one position to another, cut to the view, with its words if they fit. */
function box(view, from, to, top, height, name, words = "") {
  const [left, right] = [from, to].map((at) => clamp(view.x(at), -4, view.width + 4)).sort((a, b) => a - b);
  const fits = words && right - left > words.length * LETTER + 4;
  return svg(
    "g",
    { class: name },
    words && svg("title", {}, `${words}: ${metres(from)} to ${metres(to)}`),
    svg("rect", { x: left, y: top, width: Math.max(right - left, 1), height, rx: 2 }),
    fits ? text(words, (left + right) / 2, top + height - 4) : null,
  );
}

function speedScale(line, view) {
  const top = line.speeds.reduce((most, each) => Math.max(most, each.kmh), 40) + 25;
  const bottom = view.height - GRADIENTS - 4;
  return { top, bottom, y: (speed) => bottom - (Math.min(speed, top) / top) * (bottom - SPEEDS) };
}

export function gutter(line, view, right) {
  const { top, bottom, y } = speedScale(line, view);
  const name = (words, at) => text(words, 10, at, { class: "axis", "text-anchor": "start" });
  return [
    name("Area", BANDS + 12),
    name("Track", TRACK + 4),
    name("km/h", (SPEEDS + bottom) / 2 + 4),
    name("Gradient", view.height - 8),
    ticks(0, top - 15, (bottom - SPEEDS) / 18).map((speed) =>
      text(speed, right - 6, y(speed) + 3, { class: "axis", "text-anchor": "end" }),
    ),
  ];
}

export function ruler(view) {
  return ticks(view.from, view.to, view.width / 100).map((at) => [
    path("grid", `M${view.x(at)} 18V${view.height - GRADIENTS}`),
    view.x(at) > 12 && view.x(at) < view.width - 22 && text(kilometres(at), view.x(at), 13, { class: "axis" }),
  ]);
}

/** A band for each stretch with one level and one RBC. */
export function areas(line, view) {
  return stretches(line.levels, view).map((level) => {
    const name = `Level ${level.level.replace(/^L/, "")}`;
    if (!["L2", "L3"].includes(level.level)) {
      return box(view, level.from_m, level.to_m, BANDS, 16, "area other", name);
    }
    return line.rbcs.map((rbc, index) => {
      const [from, to] = [Math.max(rbc.from_m, level.from_m), Math.min(rbc.to_m, level.to_m)];
      const words = `${name} · RBC ${line.nid_c}/${rbc.nid_rbc}`;
      return from < to && box(view, from, to, BANDS, 16, `area rbc${index % 2}`, words);
    });
  });
}

/** The usual number of pixels from one of these things to the next. */
function pitch(items, view) {
  const gaps = items.slice(1).map((item, index) => view.x(item.at_m) - view.x(items[index].at_m));
  return gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? Infinity;
}

export function track(line, view) {
  return [
    stretches(line.areas, view).map((it) => box(view, it.from_m, it.to_m, BANDS + 18, 14, "condition", it.name)),
    box(view, 0, line.length_m, TRACK - 1.5, 3, "rail"),
    [0, line.length_m].map((end) => path("buffer", `M${view.x(end)} ${TRACK - 7}v14`)),
    baliseGroups(line, view),
  ];
}

function baliseGroups(line, view) {
  const groups = points(line.balise_groups, view);
  const [mark, label, roomy] = [spacer(), spacer(), pitch(groups, view) > 24];
  const size = roomy ? 4.5 : 2.5;
  return groups.map((group) => {
    const left = view.x(group.at_m);
    if (!mark(left, 7)) return null;
    return svg(
      "g",
      { class: group.linked ? "balise" : "balise unlinked" },
      svg("title", {}, `Balise group ${line.nid_c}/${group.nid_bg} at ${metres(group.at_m)}`),
      path(null, `M${left} ${TRACK + 9}l${size} ${size * 1.5}h${-2 * size}z`),
      roomy && label(left, String(group.nid_bg).length * LETTER + 10) && text(group.nid_bg, left, TRACK + 27),
    );
  });
}

/** Each stands on the driver's right. Where they crowd, those at stop are still all drawn. */
export function signals(line, view, aspects) {
  return [1, -1].map((direction) => {
    const own = points(line.signals, view).filter((signal) => signal.direction === direction);
    const [mark, roomy] = [spacer(), pitch(own, view) > 40];
    const y = direction > 0 ? TRACK + 38 : TRACK - 19;
    return own.map((signal, index) => {
      const [left, aspect] = [view.x(signal.at_m), aspects[signal.id] ?? "unknown"];
      if (!mark(left, 9) && aspect !== "stop") return null;
      const next = own[index + direction];
      const named = roomy && (!next || Math.abs(view.x(next.at_m) - left) > signal.id.length * LETTER + 30);
      const [lamp, radius] = roomy ? [left + direction * 11, 5] : [left, aspect === "stop" ? 4 : 3];
      const size = { width: 2 * radius, height: 2 * radius, rx: aspect === "stop" ? 1 : radius };
      return svg(
        "g",
        { class: `signal ${aspect}`, "data-signal": signal.id },
        svg("title", {}, `Signal ${signal.id} at ${metres(signal.at_m)}: ${aspect}`),
        roomy && path("post", `M${left} ${y - 5}v10m0 -5h${direction * 6}`),
        svg("rect", { class: "lamp", x: lamp - radius, y: y - radius, ...size }),
        named && text(signal.id, left + direction * 20, y + 4, { "text-anchor": direction > 0 ? "start" : "end" }),
      );
    });
  });
}

export function profiles(line, view, tsrs) {
  const { bottom, y } = speedScale(line, view);
  const slope = ({ permille }) => (permille > 0 ? "↗" : permille < 0 ? "↘" : "") + `${Math.abs(permille)} ‰`;
  const limit = (it, name, words) => box(view, it.from_m, it.to_m, y(it.kmh), bottom - y(it.kmh), name, words);
  return [
    stretches(line.speeds, view).map((it) => limit(it, "speed", kmh(it.kmh))),
    stretches([...line.tsrs, ...tsrs], view).map((it) => limit(it, "tsr", `TSR ${kmh(it.kmh)}`)),
    stretches(line.gradients, view).map((it) => {
      const name = `gradient ${it.permille > 0 ? "up" : it.permille < 0 ? "down" : "flat"}`;
      return box(view, it.from_m, it.to_m, view.height - GRADIENTS + 3, 16, name, slope(it));
    }),
  ];
}

export function supervision(line, view, train, curves) {
  if (train?.position_m == null) return null;
  const { y } = speedScale(line, view);
  const here = [[train.position_m, train.speed_kmh]];
  return [
    CURVES.map(([key, , colour]) => curves?.[key] && trace({ points: curves[key], colour }, view.x, y)),
    train.speed_kmh != null && trace({ points: here, style: "dots", colour: "ink big" }, view.x, y),
  ];
}

export function trains(all, view, selected) {
  const inSight = all
    .filter((train) => train.position_m != null)
    .filter((train) => {
      const ends = [train.position_m, rearOf(train), train.eoa_m ?? train.position_m];
      return Math.max(...ends) >= view.from && Math.min(...ends) <= view.to;
    })
    .sort((a, b) => a.position_m - b.position_m);
  const chosen = inSight.find((train) => train.nid_engine === selected);
  const others = inSight.filter((train) => train !== chosen);
  const room = spacer();
  const taken = chosen ? [chosen.position_m, chosen.eoa_m ?? chosen.position_m].map(view.x) : [];
  const labelled = ({ position_m: at }) => taken.every((left) => Math.abs(view.x(at) - left) > 170) && room(view.x(at), 100);
  return [
    authorities(others, view),
    chosen && svg("g", { class: "chosen" }, authorities([chosen], view), eoaLabel(chosen, view)),
    others.map((train) => body(train, view, false, labelled(train))),
    chosen && body(chosen, view, true, true),
  ];
}

const rearOf = (train) => train.position_m - (train.length_m ?? 0) * train.direction;

function authorities(trains, view) {
  const x = (at) => clamp(view.x(at), -9, view.width + 9).toFixed(1);
  const given = trains.filter((train) => train.eoa_m != null);
  return [
    path("ma", given.map((train) => `M${x(train.position_m)} ${TRACK}H${x(train.eoa_m)}`).join("")),
    path("eoa", given.map((train) => `M${x(train.eoa_m)} ${TRACK - 6}v12`).join("")),
  ];
}

function eoaLabel(train, view) {
  if (train.eoa_m == null) return null;
  const end = view.x(train.eoa_m);
  const left = clamp(end, 0, view.width);
  const before = left > view.width - 100 || (train.direction < 0 && left > 100);
  const words = `${end < 0 ? "← " : ""}EOA ${metres(train.eoa_m)}${end > view.width ? " →" : ""}`;
  // At an end of the line it turns back, and then steps over the train's own label.
  const raised = before === train.direction > 0 && Math.abs(view.x(train.position_m) - left) < 110 ? 17 : 0;
  return [
    path("eoa", `M${end} ${TRACK}V${TRACK - 40 - raised}`),
    text(words, left + (before ? -5 : 5), TRACK - 31 - raised, { class: "eoa-label", "text-anchor": before ? "end" : "start" }),
  ];
}

function body(train, view, chosen, labelled) {
  const [front, way] = [view.x(train.position_m), train.direction];
  const length = Math.max(Math.abs(front - view.x(rearOf(train))), chosen ? 16 : 7);
  const nose = Math.min(7, length / 2);
  const words = `${train.nid_engine} · ${train.mode ?? "?"}${chosen ? ` · ${kmh(train.speed_kmh)}` : ""}`;
  const width = words.length * LETTER + 10;
  // The label trails the front end, to leave the EOA's own in the clear.
  const middle = clamp(front - (way * width) / 2, width / 2, view.width - width / 2);
  const [low, high] = (train.confidence_m ?? []).map(view.x);
  const state = train.mode === "TR" || train.emergency_stops?.length ? "stopped" : train.connected ? "" : "lost";
  return svg(
    "g",
    { class: `train ${state} ${chosen ? "chosen" : ""}`, "data-train": train.nid_engine },
    path("body", `M${front} ${TRACK + 6}v-4l${-way * nose} -8h${-way * (length - nose)}v12z`),
    low != null && (chosen || high - low > 4) && path("confidence", `M${low} ${TRACK - 8}v-4H${high}v4`),
    labelled && front >= 0 && front <= view.width && [
      svg("rect", { class: "tag", x: middle - width / 2, y: TRACK - 43, width, height: 16, rx: 8 }),
      text(words, middle, TRACK - 31),
    ],
  );
}
