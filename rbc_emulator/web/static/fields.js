// The fields of an order's form, made from its schema in the OpenAPI description.
// Each is {name, element, input, read}; `read` gives the value as YAML, or "" if there is none.

import { html } from "./dom.js";

const POSITIONS = new Set(["to", "from", "at"]);
const RAW_EXAMPLE = "message: 24\nM_ACK: 1\npackets:\n  - packet: 58\n    T_CYCLOC: 5 s\n    D_CYCLOC: 32767\n    M_LOC: 0";
let made = 0;

/** The forms that a value may take, with references followed and null left out. */
function arms(schema, schemas) {
  if (schema.$ref) return arms(schemas[schema.$ref.split("/").pop()], schemas);
  return schema.anyOf ? schema.anyOf.flatMap((arm) => arms(arm, schemas)) : schema.type === "null" ? [] : [schema];
}

function field(name, input, help, read, required = false) {
  input.id = `field-${++made}`;
  input.name = name;
  input.required = required;
  const label = html("label", { for: input.id }, name.replaceAll("_", " "));
  const element = html("div", { class: `entry ${input.type}` }, label, input, html("small", {}, help));
  return { name, element, input, read, required };
}

export function choiceField(name, choices, help, required) {
  const input = html("select", {}, !required && html("option"), choices.map((each) => html("option", {}, each)));
  return field(name, input, help, () => input.value && JSON.stringify(input.value), required);
}

/** What is typed is taken as YAML, so that it may be a number, a list or keys with values. */
export function freeField(name, help, { placeholder, required } = {}) {
  const input = html("input", { type: "text", placeholder, autocomplete: "off", spellcheck: "false" });
  return field(name, input, help, () => input.value.trim(), required);
}

export function rawMessageField() {
  const input = html("textarea", { rows: 7, spellcheck: "false" }, RAW_EXAMPLE);
  const help = "As for encode, or hex: and the bytes. T_TRAIN and NID_LRBG are filled in.";
  return field("message", input, help, () => input.value, true);
}

export function schemaField(name, schema, required, schemas) {
  const forms = arms(schema, schemas);
  const [first, help] = [forms[0], schema.description?.replaceAll("`", "")];
  if (forms.length === 1 && first.enum) return choiceField(name, first.enum, help, required);
  if (first.type === "boolean") {
    const input = html("input", { type: "checkbox", checked: schema.default === true });
    return field(name, input, help, () => (input.checked === schema.default ? "" : String(input.checked)));
  }
  const example = forms.find((form) => form.examples)?.examples[0];
  const position = POSITIONS.has(name) && (example?.endsWith(" m") || first.type === "array");
  const placeholder = position ? "click on the line" : example && `like ${example}`;
  const entry = freeField(name, help, { placeholder, required });
  const typed = entry.read;
  if (first.type === "array") entry.read = () => (/^\[|^$/.test(typed()) ? typed() : `[${typed()}]`);
  else if (first.type === "string" || example) entry.read = () => typed() && JSON.stringify(typed());
  return { ...entry, position };
}
