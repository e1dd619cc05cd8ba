// The speed dial and the distance to target, after the manner of an ETCS DMI.

import { svg } from "./dom.js";
import { clamp } from "./numbers.js";

const [X, Y, RADIUS] = [150, 84, 76];
const SWEEP = 144; // degrees to either side
const DIALS = [[140, 20], [180, 20], [250, 50], [400, 50], [600, 100]]; // top speed, and step

export function dial(cab) {
  const [top, step] = DIALS.find(([speed]) => speed >= cab.max_speed_kmh + 5) ?? DIALS.at(-1);
  const at = (speed, radius) => {
    const angle = (((clamp(speed / top, 0, 1) * 2 - 1) * SWEEP) / 180) * Math.PI;
    return [X + radius * Math.sin(angle), Y - radius * Math.cos(angle)].map((each) => each.toFixed(1));
  };
  const arc = (from, to, name) => {
    const large = Number(((to - from) / top) * 2 * SWEEP > 180);
    const d = `M${at(from, RADIUS)}A${RADIUS} ${RADIUS} 0 ${large} 1 ${at(to, RADIUS)}`;
    return to > from && svg("path", { class: `arc ${name}`, d });
  };
  const spoke = (speed, inner, outer, name) => svg("path", { class: name, d: `M${at(speed, inner)}L${at(speed, outer)}` });
  const marks = [];
  for (let speed = 0; speed <= top; speed += step / 2) {
    const [x, y] = at(speed, RADIUS - 24);
    marks.push(spoke(speed, RADIUS - (speed % step ? 10 : 13), RADIUS - 6, "tick"));
    if (speed % step === 0) marks.push(svg("text", { x, y: Number(y) + 3 }, speed));
  }
  const { speed_kmh: speed, permitted_kmh: permitted, target_kmh: target, status } = cab;
  return svg(
    "svg",
    { class: `dial ${status ?? "normal"}`, viewBox: "0 0 300 152", role: "img", "aria-label": `${Math.round(speed)} km/h` },
    arc(0, top, "scale"),
    permitted != null && [
      arc(0, permitted, "allowed"),
      target != null && arc(target, permitted, "braking"),
      cab.release_kmh != null && arc(0, cab.release_kmh, "release"),
      arc(permitted, speed, "over"),
      spoke(permitted, RADIUS - 12, RADIUS + 3, "hook"),
    ],
    marks,
    spoke(speed, 0, RADIUS - 15, "needle"),
    svg("circle", { class: "hub", cx: X, cy: Y, r: 19 }),
    svg("text", { class: "speed", x: X, y: Y + 6 }, Math.round(speed)),
    figure("Permitted", permitted, 266, 18),
    figure("Target", target, 266, 62),
    figure("Release", cab.release_kmh, 266, 106),
    figure("Distance", cab.target_distance_m, 34, 18),
    distanceBar(cab.target_distance_m),
    svg("text", { x: X, y: 146 }, cab.monitoring),
  );
}

function figure(name, value, x, y) {
  return [
    svg("text", { x, y }, name),
    svg("text", { class: "figure", x, y: y + 18 }, value == null ? "–" : Math.round(value)),
  ];
}

function distanceBar(distance) {
  const height = 96 * Math.sqrt(clamp((distance ?? 0) / 1000, 0, 1));
  return [
    svg("rect", { class: "well", x: 28, y: 46, width: 12, height: 96, rx: 2 }),
    svg("rect", { class: "level", x: 28, y: 142 - height, width: 12, height, rx: 2 }),
  ];
}
