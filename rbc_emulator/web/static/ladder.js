// The message ladder. Only the rows in sight are in the document, however many there are.
//
// A row is {time, tone, text} and, as far as known, {clause, nid_engine, unit, side, message,
// frame, hex, version}. `tone` is train_to_track, track_to_train, note, order, trouble or error.

import { html, oncePerFrame, replace } from "./dom.js";
import { clamp } from "./numbers.js";

const ROW = 24; // pixels, as in drawing.css
const ROUTINE = new Set([136, 146]);
const ARROWS = { train_to_track: "to the track", track_to_train: "to the train" };
let ladders = 0;

export class Ladder {
  #rows = [];
  #shown = [];
  #waiting = null; // rows that came during a pause
  #following;
  #selected = null;
  #engine = null;
  #drawn = new Map();
  #redraw = oncePerFrame(() => this.#draw());

  /** A `live` one follows its newest row, can be paused, and keeps the last `limit` rows. */
  constructor(container, { live = false, limit = Infinity, onSelect = () => {} } = {}) {
    Object.assign(this, { live, limit, onSelect, name: `ladder-${++ladders}` });
    this.#following = live;
    const box = () => html("input", { type: "checkbox", onchange: () => this.#filter() });
    this.words = html("input", {
      type: "search",
      placeholder: "Filter: words, -without",
      "aria-label": "Filter the ladder",
      oninput: () => this.#filter(),
    });
    this.brief = box();
    this.oneTrain = box();
    this.pause = html("button", { type: "button", onclick: () => this.#togglePause() }, "Pause");
    this.count = html("span", { class: "count" });
    this.sheet = html("div", { class: "ladder-sheet" });
    this.list = html(
      "div",
      {
        class: "ladder-list",
        role: "listbox",
        tabindex: 0,
        "aria-label": "Messages and decisions",
        onscroll: () => this.#scrolled(),
        onkeydown: (event) => this.#key(event),
      },
      this.sheet,
    );
    const tools = html(
      "div",
      { class: "tools" },
      this.words,
      html("label", { title: "Hide position reports and acknowledgements" }, this.brief, "No 136, 146"),
      live && html("label", {}, this.oneTrain, "This train"),
      this.count,
      live && this.pause,
    );
    container.classList.add("ladder");
    replace(container, tools, this.list);
    new ResizeObserver(this.#redraw).observe(this.list);
  }

  add(rows) {
    if (this.#waiting) {
      this.#waiting = this.#waiting.concat(rows).slice(-this.limit);
      this.pause.textContent = `Resume (${this.#waiting.length})`;
      return;
    }
    const passes = this.#test();
    for (const row of rows) {
      this.#rows.push(row);
      if (passes(row)) this.#shown.push(row);
    }
    if (this.#rows.length > this.limit * 1.1) {
      const dropped = this.#rows.splice(0, this.#rows.length - this.limit).filter(passes).length;
      this.#shown.splice(0, dropped);
      if (!this.#following) this.list.scrollTop -= dropped * ROW;
    }
    this.#redraw();
  }

  /** The train that "This train" means. */
  setTrain(nidEngine) {
    this.#engine = nidEngine;
    if (this.oneTrain.checked) this.#filter();
  }

  /** Selects the first row for which `test` holds, and brings it into sight. */
  reveal(test) {
    const row = this.#rows.find(test);
    if (!row) return;
    if (!this.#shown.includes(row)) {
      this.words.value = "";
      this.brief.checked = this.oneTrain.checked = false;
      this.#filter();
    }
    this.#draw();
    this.#select(row);
  }

  #test() {
    const words = this.words.value.toLowerCase().split(/\s+/).filter((word) => word && word !== "-");
    const [brief, oneTrain] = [this.brief.checked, this.oneTrain.checked];
    return (row) => {
      if (brief && ROUTINE.has(row.message)) return false;
      if (oneTrain && row.nid_engine != null && row.nid_engine !== this.#engine) return false;
      if (!words.length) return true;
      const text = [row.nid_engine, row.unit, row.text, row.clause, row.tone].join(" ").toLowerCase();
      return words.every((word) => (word[0] === "-" ? !text.includes(word.slice(1)) : text.includes(word)));
    };
  }

  #filter() {
    this.#shown = this.#rows.filter(this.#test());
    this.#following = this.live;
    this.#redraw();
  }

  #togglePause() {
    const waiting = this.#waiting;
    this.#waiting = waiting ? null : [];
    this.pause.textContent = waiting ? "Pause" : "Resume";
    this.pause.classList.toggle("on", !waiting);
    if (waiting) {
      this.#following = true;
      this.add(waiting);
    }
  }

  #scrolled() {
    const { scrollTop, clientHeight, scrollHeight } = this.list;
    this.#following = this.live && scrollTop + clientHeight >= scrollHeight - ROW / 2;
    this.#redraw();
  }

  #key(event) {
    const page = Math.floor(this.list.clientHeight / ROW);
    const all = this.#shown.length;
    const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -all, End: all };
    if (!(event.key in steps) || !all) return;
    event.preventDefault();
    const index = this.#shown.indexOf(this.#selected);
    const from = index >= 0 ? index : this.live ? all : -1;
    this.#select(this.#shown[clamp(from + steps[event.key], 0, all - 1)]);
  }

  #select(row) {
    this.#selected = row;
    const top = this.#shown.indexOf(row) * ROW;
    const before = this.list.scrollTop;
    this.list.scrollTop = clamp(before, top + ROW - this.list.clientHeight, top);
    if (this.list.scrollTop < before) this.#following = false;
    this.#redraw();
    this.onSelect(row);
  }

  #draw() {
    const [rows, all] = [this.#shown, this.#rows.length];
    this.count.textContent = rows.length === all ? `${all} rows` : `${rows.length} of ${all}`;
    this.sheet.style.height = `${rows.length * ROW}px`;
    if (this.#following) this.list.scrollTop = rows.length * ROW;
    const first = Math.max(0, Math.floor(this.list.scrollTop / ROW) - 2);
    const inSight = rows.slice(first, first + Math.ceil(this.list.clientHeight / ROW) + 4);
    const drawn = new Map(inSight.map((row) => [row, this.#drawn.get(row) ?? this.#rung(row)]));
    for (const [row, element] of this.#drawn) if (!drawn.has(row)) element.remove();
    this.list.removeAttribute("aria-activedescendant");
    // Rows that stay are left in place: moving one between press and release would lose the click.
    let before = null;
    inSight.forEach((row, index) => {
      const element = drawn.get(row);
      element.id = `${this.name}-${first + index}`;
      element.style.top = `${(first + index) * ROW}px`;
      element.setAttribute("aria-selected", row === this.#selected);
      if (row === this.#selected) this.list.setAttribute("aria-activedescendant", element.id);
      if (!element.parentNode) before ? before.after(element) : this.sheet.prepend(element);
      before = element;
    });
    this.#drawn = drawn;
  }

  #rung(row) {
    const arrow = ARROWS[row.tone];
    const [, number, words] = (arrow && /^(\d+) (.*)/s.exec(row.text)) || [null, null, row.text];
    return html(
      "div",
      { class: `rung ${row.tone}`, role: "option", title: row.text, onclick: () => this.#select(row) },
      row.frame != null && html("span", { class: "frame" }, `#${row.frame}`),
      html("span", { class: "time" }, row.time.toFixed(2)),
      html("span", { class: "engine" }, row.nid_engine),
      html("span", { class: `lane ${arrow ? "arrow" : (row.side ?? "between")}`, "aria-label": arrow }),
      html("span", { class: "unit" }, row.unit),
      html("span", { class: "text" }, number && [html("b", {}, number), " "], words),
      row.clause ? html("span", { class: "clause" }, row.clause) : null,
    );
  }
}
