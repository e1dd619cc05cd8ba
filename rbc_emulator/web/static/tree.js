// A row of the ladder in full and, for a message, its decoded tree and its bits.
// The tree is what `etcs_stack.language.tree` gives.

import { html, replace } from "./dom.js";

const ROUTES = { train_to_track: "train to track", track_to_train: "track to train" };

export function showRow(container, row, tree) {
  const facts = [
    row.frame != null && `frame ${row.frame}`,
    `${row.time.toFixed(2)} s`,
    row.nid_engine != null && `train ${row.nid_engine}`,
    row.unit,
    ROUTES[row.tone],
    row.version && `version ${row.version}`,
    row.hex && `${row.hex.length / 2} bytes`,
  ];
  container.classList.add("decoded");
  replace(
    container,
    html("p", { class: `headline ${row.tone}` }, row.text, clause(row.clause)),
    html("p", { class: "muted" }, facts.filter(Boolean).join(" · ")),
    tree && decoded(tree),
  );
}

const clause = (text) => (text ? [" ", html("span", { class: "clause" }, text)] : null);

function decoded(tree) {
  const bits = html("div", { class: "bits", "aria-label": "The bits, field by field" });
  const faults = [tree.error, ...tree.problems].filter(Boolean);
  return [
    faults.map((fault) => html("p", { class: "problem" }, fault.text, clause(fault.clause))),
    html("div", { class: "tree" }, tree.children.map((child) => node(child, bits))),
    html("h3", {}, "Bits"),
    bits,
    html("h3", {}, "Bytes"),
    html("p", { class: "bytes" }, tree.hex.replace(/..(?!$)/g, "$& ")),
  ];
}

function node(item, bits) {
  if (item.children) {
    const title = item.kind === "packet" ? `Packet ${item.nid}: ${item.name}` : item.name;
    const children = item.children.map((child) => node(child, bits));
    return html("details", { open: true, class: item.kind }, html("summary", {}, title), children);
  }
  const title = `${item.name}: ${item.title}; ${item.bits} bits from bit ${item.offset}`;
  const light = (on) => () => [field, digits].forEach((each) => each.classList.toggle("lit", on));
  const linked = { title, onpointerenter: light(true), onpointerleave: light(false) };
  const digits = html("span", linked, item.binary);
  const field = html(
    "div",
    { class: "field", ...linked },
    html("span", { class: "name" }, item.name),
    html("span", { class: "raw" }, item.raw),
    html("span", { class: "meaning" }, item.meaning === String(item.raw) ? "" : item.meaning),
  );
  bits.append(digits);
  return field;
}
