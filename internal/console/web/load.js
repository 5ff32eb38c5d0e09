// The dialog in which the crew says what it really loaded.

import { reasonOf } from "./api.js";
import { byId, find, setText, showText } from "./dom.js";
import { litresOf, sentence, unit, unitsName, volume } from "./format.js";

const dialog = byId("load");
const amount = byId("load-amount");
let fullL = 0;
let tankL = 0;
/**
 * What the amount stands for while it is unedited, so that rounding it for display changes nothing.
 * @type {API.CommandBody | null}
 */
let exact = null;

/** @param {number} litres */
export function noteTank(litres) {
  tankL = litres;
}

/**
 * @param {number} litres
 * @param {API.CommandBody} particulars
 */
function show(litres, particulars = { litres }) {
  amount.value = (litres / unit("volume").size).toFixed(unit("volume").decimals);
  exact = particulars;
}

const typed = () => litresOf(amount.value);

/** @param {1 | -1} direction */
function step(direction) {
  const stepL = (unitsName() === "us" ? 0.1 : 0.5) * unit("volume").size;
  const steps = (typed() || 0) / stepL;
  const next = direction > 0 ? Math.floor(steps + 1e-3) + 1 : Math.ceil(steps - 1e-3) - 1;
  show(Math.min(Math.max(next * stepL, 0), fullL));
}

const keepTank = () => show(tankL, { keep_tank: true });

/** @param {Load} load */
export function openLoad(load) {
  fullL = load.fullL;
  if (load.plannedL === null) keepTank();
  else show(load.plannedL);
  setText(byId("load-label"), `In the tank, in ${unitsName() === "us" ? "gallons" : "litres"}`);
  setText(byId("load-full"), `Full: ${volume(fullL)}`);
  byId("load-battery").checked = load.swap;
  showText(byId("load-fault"), "");
  dialog.showModal();
}

export const closeLoad = () => dialog.close();

/**
 * send(verb, particulars) must reject with the reason when the command is not taken.
 * @param {(verb: API.Verb, particulars: API.CommandBody) => Promise<void>} send
 */
export function startLoad(send) {
  amount.oninput = () => { exact = null; };
  byId("load-less").onclick = () => step(-1);
  byId("load-more").onclick = () => step(1);
  byId("load-same").onclick = keepTank;
  byId("load-full").onclick = () => show(fullL);
  byId("load-cancel").onclick = closeLoad;
  find(dialog, "form").onsubmit = async (event) => {
    event.preventDefault();
    const roundingL = 0.02;
    try {
      if (!exact && !(typed() <= fullL + roundingL)) throw new Error(`Give a number from 0 to ${volume(fullL)}.`);
      const tank = exact ?? { litres: Math.min(typed(), fullL) };
      await send("serviced", { ...tank, keep_battery: !byId("load-battery").checked });
      closeLoad();
    } catch (error) {
      showText(byId("load-fault"), sentence(reasonOf(error)));
    }
  };
}
