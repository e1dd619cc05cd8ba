// A chart of lines. Drag across it to zoom in; a double click shows all again.
//
// The data is {x_label, y_label, series: [{name, points: [[x, y], ...], style, colour}]}.
// `style` is line, step or dots; a y of null breaks the line. `colour` is a name in drawing.css.

import { html, oncePerFrame, replace, replaceOnChange, svg } from "./dom.js";
import { clamp, ticks } from "./numbers.js";

const COLOURS = ["blue", "red", "green", "amber", "purple", "grey"];
const MARGIN = { left: 50, right: 14, top: 20, bottom: 32 };

export class Chart {
  #data = { series: [] };
  #zoom = null;
  #dragFrom = null;
  #redraw = oncePerFrame(() => this.#draw());

  constructor(container) {
    this.legend = html("div", { class: "legend" });
    this.readout = svg("text", { class: "axis", "text-anchor": "end", y: 11 });
    this.band = svg("rect", { class: "band", y: MARGIN.top });
    this.picture = svg("svg", {
      role: "img",
      onpointerdown: (event) => (this.#dragFrom = event.offsetX),
      onpointermove: (event) => this.#move(event),
      onpointerup: (event) => this.#release(event.offsetX),
      onpointerleave: () => this.#release(this.#dragFrom),
      ondblclick: () => this.#setZoom(null),
    });
    container.classList.add("chart");
    replace(container, html("div", { class: "canvas" }, this.picture), this.legend);
    new ResizeObserver(this.#redraw).observe(container);
  }

  set(data) {
    const coloured = (each, index) => ({ colour: COLOURS[index % COLOURS.length], ...each });
    this.#data = { ...data, series: data.series.map(coloured) };
    this.picture.setAttribute("aria-label", `${data.y_label} over ${data.x_label}`);
    const keys = this.#data.series.filter((each) => each.name).map((each) => [each.name, each.colour]);
    replaceOnChange(this.legend, keys, () => legend(keys));
    this.#redraw();
  }

  #setZoom(zoom) {
    this.#zoom = zoom;
    this.#redraw();
  }

  #move({ offsetX, offsetY }) {
    if (!this.valueAt) return;
    const [x, y] = this.valueAt(offsetX, offsetY);
    this.readout.textContent = `${x.toFixed(1)}, ${y.toFixed(1)}`;
    if (this.#dragFrom === null) return;
    this.band.setAttribute("x", Math.min(offsetX, this.#dragFrom));
    this.band.setAttribute("width", Math.abs(offsetX - this.#dragFrom));
  }

  #release(to) {
    const from = this.#dragFrom;
    this.#dragFrom = null;
    this.band.setAttribute("width", 0);
    this.readout.textContent = "";
    if (this.valueAt && from !== null && Math.abs(to - from) > 8) {
      this.#setZoom([from, to].map((pixel) => this.valueAt(pixel, 0)[0]).sort((a, b) => a - b));
    }
  }

  #draw() {
    const { clientWidth, clientHeight } = this.picture.parentNode;
    const width = clientWidth - MARGIN.left - MARGIN.right;
    const height = clientHeight - MARGIN.top - MARGIN.bottom;
    if (width <= 0 || height <= 0) return;
    const { series, x_label, y_label, x_range, y_range } = this.#data;
    const points = series.flatMap((each) => each.points).filter(([, y]) => y != null);
    const [x0, x1] = this.#zoom ?? x_range ?? extent(points, 0);
    const [y0, highest] = y_range ?? extent(points, 1);
    const y1 = highest + (highest - y0) * 0.06;
    const x = (value) => ((value - x0) / (x1 - x0)) * width;
    const y = (value) => height - ((value - y0) / (y1 - y0)) * height;
    this.valueAt = (left, top) => [
      x0 + clamp((left - MARGIN.left) / width, 0, 1) * (x1 - x0),
      y1 - clamp((top - MARGIN.top) / height, 0, 1) * (y1 - y0),
    ];
    const label = (text, left, top, anchor) =>
      svg("text", { class: "axis", x: left, y: top, "text-anchor": anchor }, text);
    this.readout.setAttribute("x", clientWidth - MARGIN.right);
    this.band.setAttribute("height", height);
    replace(
      this.picture,
      svg(
        "g",
        { transform: `translate(${MARGIN.left} ${MARGIN.top})` },
        ticks(x0, x1, width / 70).map((value) => [
          svg("path", { class: "grid", d: `M${x(value)} 0v${height}` }),
          label(value, x(value), height + 14, "middle"),
        ]),
        ticks(y0, y1, height / 28).map((value) => [
          svg("path", { class: "grid", d: `M0 ${y(value)}h${width}` }),
          label(value, -6, y(value) + 4, "end"),
        ]),
        label(x_label, width, height + 28, "end"),
        label(y_label, 6 - MARGIN.left, -9, "start"),
        svg("svg", { width, height: height + 2 }, series.map((each) => trace(each, x, y))),
      ),
      this.band,
      this.readout,
    );
  }
}

function extent(points, index) {
  let [low, high] = [Infinity, -Infinity];
  for (const point of points) [low, high] = [Math.min(low, point[index]), Math.max(high, point[index])];
  return low < high ? [low, high] : low === high ? [low, low + 1] : [0, 1];
}

export function legend(keys) {
  return keys.map(([name, colour]) => html("span", { class: `key ${colour}` }, name));
}

/** One series as a path, with `x` and `y` from values to pixels. */
export function trace({ points, style = "line", colour }, x, y) {
  let [path, joined] = ["", false];
  for (const [across, up] of points) {
    const left = x(across).toFixed(1);
    if (up == null) {
      if (joined && style === "step") path += `H${left}`;
    } else if (!joined || style === "dots") path += `M${left} ${y(up).toFixed(1)}h0`;
    else path += `${style === "step" ? `H${left}V` : `L${left} `}${y(up).toFixed(1)}`;
    joined = up != null;
  }
  return svg("path", { class: `trace ${style} ${colour}`, d: path });
}
