// Brings to life the parts of a page that `rbc_emulator.web.report` has written.

import { Chart } from "./chart.js";
import { html, replace } from "./dom.js";
import { Ladder } from "./ladder.js";
import { Schematic } from "./schematic.js";
import { showRow } from "./tree.js";

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const DRAW = {
  chart: (place, data) => new Chart(place).set(data),
  async packed(place, { packed }) {
    // Markup that `report.py` made and escaped, like the rest of the page.
    place.innerHTML = await unpack(packed);
    watch(place);
  },
  schematic: (place, { line, ...state }) => new Schematic(place, line).update(state),
  ladder(place, { rows, trees }) {
    const detail = html("div", { tabindex: 0 }, html("p", { class: "hint" }, "Select a row to see it in full."));
    const list = html("div");
    replace(place, list, detail);
    const onSelect = async (row) => {
      const batch = row.tree && (await unpack(trees[row.tree[0]]));
      showRow(detail, row, batch?.[row.tree[1]]);
    };
    const ladder = new Ladder(list, { onSelect });
    ladder.add(rows);
    return ladder;
  },
};

const drawn = new Map();

function draw(place) {
  if (!drawn.has(place)) {
    drawn.set(place, DRAW[place.dataset.draw](place, JSON.parse(place.firstElementChild.textContent)));
  }
  return drawn.get(place);
}

// A report may hold hundreds of ladders, most of them folded away.
const watcher = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "2000px" },
);

function watch(root) {
  root.querySelectorAll("[data-draw]").forEach((place) => watcher.observe(place));
}
watch(document);

function follow(hash) {
  const frame = /^#frame-(\d+)$/.exec(hash);
  const target = frame
    ? document.querySelector('[data-draw="ladder"]')
    : document.getElementById(decodeURIComponent(hash.slice(1)));
  for (let fold = target; fold; fold = fold.parentElement) if (fold.tagName === "DETAILS") fold.open = true;
  target?.scrollIntoView();
  if (frame && target) draw(target).reveal((row) => row.frame >= Number(frame[1]));
}

document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  if (link) follow(link.hash);
});
if (location.hash) follow(location.hash);
