// The line as a schematic that zooms and pans. It takes what GET /api/line and /api/trains give.

import { html, oncePerFrame, replace, svg } from "./dom.js";
import * as lanes from "./lanes.js";
import { clamp, metres } from "./numbers.js";

const GUTTER = 70;
const SHORTEST = 100; // metres in sight
const HELP = "The line. Arrow keys pan, + and - zoom, 0 shows all, Enter picks the middle.";

export class Schematic {
  #state = { trains: [], signals: {}, tsrs: [], selected: null, curves: null, mark: null };
  #drag = null;
  #stale = true;
  #redraw = oncePerFrame(() => this.#draw());

  /** `handlers` may have onPick(position), onTrain(nid_engine), onSignal(id) and onPan(). */
  constructor(container, line, handlers = {}) {
    Object.assign(this, { line, handlers });
    [this.names, this.fixed, this.moving] = [svg("g"), svg("g"), svg("g")];
    this.cursor = svg("g", { class: "cursor" });
    this.plots = [[this.fixed], [this.moving, this.cursor]].map((layers) => svg("svg", { x: GUTTER }, layers));
    this.frame = html(
      "div",
      {
        class: "schematic",
        tabindex: 0,
        role: "application",
        "aria-label": HELP,
        onwheel: (event) => this.#wheel(event),
        onkeydown: (event) => this.#key(event),
        onpointerdown: (event) => this.#press(event),
        onpointermove: (event) => this.#move(event),
        onpointerup: (event) => this.#release(event),
        onpointerleave: () => replace(this.cursor),
      },
      // Two pictures, so that the trains are painted without the line under them.
      svg("svg", { "aria-hidden": "true" }, this.names, this.plots[0]),
      svg("svg", { "aria-hidden": "true", class: "moving" }, this.plots[1]),
    );
    replace(container, this.frame);
    new ResizeObserver(() => this.show(this.from, this.to)).observe(this.frame);
    this.showAll();
  }

  /** Changes any of trains, signals, tsrs, selected, curves and mark (a position to point out). */
  update(changes) {
    Object.assign(this.#state, changes);
    this.#stale ||= "signals" in changes || "tsrs" in changes;
    this.#redraw();
  }

  showAll() {
    this.show(-Infinity, Infinity);
  }

  show(from, to) {
    const margin = this.line.length_m * 0.02;
    const span = clamp(to - from, Math.min(SHORTEST, this.line.length_m), this.line.length_m + 2 * margin);
    this.from = clamp(from, -margin, this.line.length_m + margin - span);
    this.to = this.from + span;
    this.#stale = true;
    this.#redraw();
  }

  zoom(factor, around = (this.from + this.to) / 2) {
    const scale = Math.max(factor, SHORTEST / (this.to - this.from));
    this.show(around - (around - this.from) * scale, around + (this.to - around) * scale);
  }

  #pan(distance) {
    this.handlers.onPan?.();
    this.show(this.from + distance, this.to + distance);
  }

  get #width() {
    return Math.max(this.frame.clientWidth - GUTTER, 1);
  }

  #positionOf(event) {
    const left = event.clientX - this.frame.getBoundingClientRect().left - GUTTER;
    return this.from + (left / this.#width) * (this.to - this.from);
  }

  /** On the line, and no finer than a pixel can tell. */
  #rounded(position) {
    const step = 10 ** Math.max(0, Math.round(Math.log10((this.to - this.from) / this.#width)));
    return clamp(Math.round(position / step) * step, 0, this.line.length_m);
  }

  #wheel(event) {
    event.preventDefault();
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.#pan((event.deltaX / this.#width) * (this.to - this.from));
    } else {
      this.zoom(Math.exp(clamp(event.deltaY, -120, 120) / 500), this.#positionOf(event));
    }
  }

  #key(event) {
    const step = (this.to - this.from) / (event.shiftKey ? 100 : 10);
    const action = {
      ArrowLeft: () => this.#pan(-step),
      ArrowRight: () => this.#pan(step),
      "+": () => this.zoom(1 / 1.5),
      "=": () => this.zoom(1 / 1.5),
      "-": () => this.zoom(1.5),
      0: () => this.showAll(),
      Enter: () => this.handlers.onPick?.(this.#rounded((this.from + this.to) / 2)),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    this.#point((this.from + this.to) / 2);
  }

  #press(event) {
    if (event.button) return;
    // What was hit is noted now, since a train is drawn anew before the button comes up.
    const hit = event.target.closest("[data-train], [data-signal]")?.dataset ?? {};
    this.#drag = { start: event.clientX, held: this.#positionOf(event), moved: false, ...hit };
    this.frame.setPointerCapture(event.pointerId);
  }

  #move(event) {
    const drag = this.#drag;
    if (drag && (drag.moved ||= Math.abs(event.clientX - drag.start) > 4)) {
      this.#pan(drag.held - this.#positionOf(event));
    }
    this.#point(this.#positionOf(event));
  }

  #release(event) {
    const drag = this.#drag;
    this.#drag = null;
    if (!drag || drag.moved) return;
    if (drag.train) this.handlers.onTrain?.(Number(drag.train));
    else if (drag.signal) this.handlers.onSignal?.(drag.signal);
    else this.handlers.onPick?.(this.#rounded(this.#positionOf(event)));
  }

  #view() {
    const { from, to } = this;
    const width = this.#width;
    return { from, to, width, height: this.frame.clientHeight, x: (at) => ((at - from) / (to - from)) * width };
  }

  #point(position) {
    replace(this.cursor, this.#pointer(this.#rounded(position)));
  }

  #pointer(position) {
    const { x, height } = this.#view();
    return [
      svg("path", { d: `M${x(position)} 18V${height}` }),
      svg("rect", { x: x(position) - 31, y: 1, width: 62, height: 16, rx: 3 }),
      svg("text", { x: x(position), y: 13, "text-anchor": "middle" }, metres(position)),
    ];
  }

  #draw() {
    const [view, line] = [this.#view(), this.line];
    const { trains, signals, tsrs, selected, curves, mark } = this.#state;
    if (!view.height) return;
    if (this.#stale) {
      this.#stale = false;
      for (const plot of this.plots) plot.setAttribute("width", view.width);
      replace(this.names, lanes.gutter(line, view, GUTTER));
      replace(
        this.fixed,
        lanes.ruler(view),
        lanes.areas(line, view),
        lanes.profiles(line, view, tsrs),
        lanes.track(line, view),
        lanes.signals(line, view, signals),
      );
    }
    replace(
      this.moving,
      lanes.supervision(line, view, trains.find((train) => train.nid_engine === selected), curves),
      lanes.trains(trains, view, selected),
      mark != null && svg("g", { class: "cursor mark" }, this.#pointer(mark)),
    );
  }
}
