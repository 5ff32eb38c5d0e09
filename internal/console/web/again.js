// Marking a stretch to be sprayed again. It takes the dock's place while it is open, so that the map stays in view.

import { byId, make, setText } from "./dom.js";
import { length } from "./format.js";
/** @import { Chart } from "./map.js" */

const form = byId("again");
const list = byId("again-stretch");
const from = byId("again-from");
const to = byId("again-to");
/** @type {API.Patch[]} */
let patches = [];
/** @type {Chart} */
let chart;

/** @param {API.Patch} patch */
export const canSprayAgain = (patch) => patch.ground === "sprayed" || patch.ground === "accepted";

const chosen = () => patches[list.selectedIndex];
const range = () => [from.valueAsNumber, to.valueAsNumber].sort((a, b) => a - b);

/** @param {number} index */
function choose(index) {
  list.selectedIndex = index;
  for (const slider of [from, to]) Object.assign(slider, { min: chosen().from_m, max: chosen().to_m });
  from.value = from.min;
  to.value = to.max;
  outline();
}

function outline() {
  const [start, end] = range();
  setText(byId("again-from-text"), length(from.valueAsNumber));
  setText(byId("again-to-text"), length(to.valueAsNumber));
  setText(byId("again-confirm"), `Spray ${length(end - start)} again`);
  byId("again-confirm").disabled = end === start;
  chart.outline(chosen().path, start - chosen().from_m, end - chosen().from_m);
}

/** @param {boolean} open */
function setOpen(open) {
  form.hidden = !open;
  byId("actions").hidden = open;
}

/** @param {API.Ground} ground */
export function openAgain(ground) {
  patches = ground.patches.filter(canSprayAgain);
  list.replaceChildren(...patches.map(({ field, run, sortie }) =>
    make("option", {}, `${field}, run ${run} (sortie ${sortie})`)));
  setOpen(true);
  choose(0);
  byId("chart").scrollIntoView();
  list.focus({ preventScroll: true });
}

export function closeAgain() {
  if (form.hidden) return;
  setOpen(false);
  chart.clearOutline();
}

/**
 * @param {Chart} theChart
 * @param {Tell} tell
 */
export function startAgain(theChart, tell) {
  chart = theChart;
  chart.onTap((at) => form.hidden || choose(chart.nearest(at, patches.map((patch) => patch.path))));
  list.onchange = () => choose(list.selectedIndex);
  from.oninput = to.oninput = outline;
  byId("again-cancel").onclick = closeAgain;
  form.onkeydown = (event) => event.key === "Escape" ? closeAgain() : undefined;
  form.onsubmit = async (event) => {
    event.preventDefault();
    const [start, end] = range();
    if (await tell("spray-again", { run: chosen().run, from_m: start, to_m: end })) closeAgain();
  };
}
