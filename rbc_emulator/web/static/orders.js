// Orders by form, and their outcomes.

import * as api from "./api.js";
import { html, replace, replaceOnChange } from "./dom.js";
import { choiceField, freeField, rawMessageField, schemaField } from "./fields.js";
import { sentence } from "./train.js";

const COMMON = {
  shorten_ma: "Shorten MA",
  position_reports: "Reports",
  emergency_stop: "Emergency stop",
  tsr: "TSR",
  signal: "Signal",
  end_session: "End session",
  radio_fault: "Radio fault",
  send: "Raw message",
};
const TONES = { rejected: "warning", no_answer: "bad", refused: "bad", invalid: "bad", unknown: "bad" };
const KEPT = 30;

export class OrdersPanel {
  #fields = [];
  #picking = null; // the field that a click on the line fills
  #engine = null;

  /** `onMark` is told the position that was picked, or null. */
  constructor(container, description, line, onMark) {
    Object.assign(this, { schemas: description.components.schemas, line, onMark });
    this.shortcuts = html("div", { class: "shortcuts" });
    this.choice = html("select", { "aria-label": "Order", onchange: () => this.open(this.choice.value) });
    this.help = html("p", { class: "muted" });
    this.entries = html("div");
    this.forOne = html("input", { type: "checkbox", onchange: () => this.#address() });
    this.scope = html("label", {}, this.forOne, "This train only");
    this.submit = html("button", { class: "primary" });
    this.faults = html("div", { class: "faults" });
    this.outcomes = html("ol", { class: "outcomes", "aria-live": "polite", "aria-label": "Outcomes" });
    const form = html(
      "form",
      { onsubmit: (event) => this.#submit(event) },
      html("div", { class: "send" }, this.choice, this.submit),
      this.help,
      this.entries,
      this.scope,
    );
    replace(container, html("div", { class: "scroll" }, this.shortcuts, form, this.faults), this.outcomes);
  }

  offer(names) {
    replaceOnChange(this.shortcuts, names, () =>
      Object.entries(COMMON)
        .filter(([name]) => names.includes(name))
        .map(([name, words]) => html("button", { type: "button", value: name, onclick: () => this.open(name) }, words)),
    );
    replaceOnChange(this.choice, names, () => [...names].sort().map((name) => html("option", {}, name)));
    if (names.includes(this.name)) this.choice.value = this.name;
    else this.open(Object.keys(COMMON).find((name) => names.includes(name)));
  }

  setTrain(nidEngine) {
    this.#engine = nidEngine;
    this.#address();
  }

  /** Shows the form of an order, with these values in it. */
  open(name, values = {}) {
    const entry = this.schemas.Order.properties[name];
    this.name = this.choice.value = name;
    this.schema = entry.$ref ? this.schemas[entry.$ref.split("/").pop()] : entry;
    this.#fields = this.#fieldsOf(name, this.schema);
    this.#picking = this.#fields.find((field) => field.position);
    for (const field of this.#fields) {
      if (field.name in values) field.input.value = values[field.name];
      if (field.position) field.input.addEventListener("focus", () => (this.#picking = field));
    }
    this.#fields[0]?.input.dispatchEvent(new Event("change"));
    for (const button of this.shortcuts.children) button.setAttribute("aria-pressed", button.value === name);
    this.help.textContent = this.schema.description.split("\n")[0].replaceAll("`", "");
    replace(this.entries, this.#fields.map((field) => field.element));
    this.forOne.checked = false;
    this.onMark(null);
    this.#address();
  }

  /** Puts a position into the form. With `from` and `to`, two clicks fill both. */
  pick(position) {
    const field = this.#picking;
    if (!field) return false;
    field.input.value = `${position} m`;
    const other = { from: "to", to: "from" }[field.name];
    this.#picking = this.#fields.find((each) => each.name === other) ?? field;
    this.onMark(position);
    return true;
  }

  /** Presses a button of the DMI, or opens its form if it can take values. True if it opened. */
  press(name) {
    const asks = this.#driverActions()[name]["x-values"].length > 0 && name !== "acknowledge";
    if (asks) {
      this.open("driver", { action: name });
      this.#fields[1].input.focus();
    } else this.give({ driver: name }, this.#engine);
    return asks;
  }

  showFaults(faults) {
    const words = ({ nid_engine: engine, radio_fault: { action, ...keys } }) =>
      [action, ...Object.entries(keys).map(([key, value]) => `${key} ${JSON.stringify(value)}`), engine != null && `train ${engine}`]
        .filter(Boolean)
        .join(", ")
        .replaceAll('"', "");
    const clear = () => this.give({ clear_faults: {} }, null);
    replace(
      this.faults,
      faults.length > 0 && [
        html("h3", {}, "Radio faults in force"),
        faults.map((fault) => html("p", {}, words(fault))),
        html("button", { type: "button", onclick: clear }, "Clear faults"),
      ],
    );
  }

  async give(written, nidEngine, name = Object.keys(written)[0]) {
    const what = typeof written.driver === "string" ? written.driver : name;
    const settle = this.note(nidEngine == null ? what : `${what} · ${nidEngine}`);
    settle(await api.order(written, nidEngine));
  }

  /** Adds a line to the outcomes, and gives the means to complete it. */
  note(title) {
    const [badge, why] = [html("span", { class: "badge neutral" }, "waiting"), html("small")];
    this.outcomes.prepend(html("li", {}, html("b", {}, title), badge, why));
    this.outcomes.children[KEPT]?.remove();
    this.outcomes.scrollTop = 0;
    return ({ outcome, text }) => {
      badge.className = `badge ${TONES[outcome] ?? "good"}`;
      badge.textContent = outcome.replaceAll("_", " ");
      why.textContent = text;
    };
  }

  #driverActions() {
    return this.schemas.Order.properties.driver.oneOf[1].properties;
  }

  #fieldsOf(name, schema) {
    if (name === "send") return [rawMessageField()];
    if (name === "driver") return this.#namedValue("action", this.#driverActions());
    if (name === "tiu") return this.#namedValue("signal", schema.properties);
    const fields = Object.entries(schema.properties).map(([key, property]) => {
      const required = schema.required?.includes(key) ?? false;
      return name === "signal" && key === "id"
        ? choiceField(key, this.line.signals.map((signal) => signal.id), "Or click on a signal.", true)
        : schemaField(key, property, required, this.schemas);
    });
    return fields.sort((a, b) => b.required - a.required);
  }

  #namedValue(what, table) {
    const [which, value] = [choiceField(what, Object.keys(table), "", true), freeField("value", "")];
    which.input.addEventListener("change", () => {
      const { description, "x-values": keys = [] } = table[which.input.value];
      which.element.lastChild.textContent = description.replaceAll("`", "");
      value.element.lastChild.textContent = keys.length ? `${sentence(keys[0])}, or {${keys.join(": …, ")}: …}` : "";
    });
    return [which, value];
  }

  get #needsTrain() {
    return this.schema["x-needs-train"] ?? true;
  }

  #address() {
    if (!this.schema) return;
    const forTrain = this.#needsTrain || this.forOne.checked;
    this.scope.hidden = this.#needsTrain || this.name === "signal" || this.#engine == null;
    this.submit.disabled = forTrain && this.#engine == null;
    this.submit.textContent = forTrain && this.#engine != null ? `Send to ${this.#engine}` : "Send";
  }

  #submit(event) {
    event.preventDefault();
    const values = this.#fields.map((field) => field.read());
    let lines = this.#fields.flatMap((field, index) => (values[index] ? `${field.name}: ${values[index]}` : []));
    if (this.name === "send") lines = values[0].split("\n");
    else if (this.name === "driver" || this.name === "tiu") lines = [values.join(": ")];
    const text = [`${this.name}:`, ...lines.map((line) => `  ${line}`)].join("\n");
    this.onMark(null);
    this.give(text, this.#needsTrain || this.forOne.checked ? this.#engine : null, this.name);
  }
}
