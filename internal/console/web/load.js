// The dialog in which the crew says what it really loaded.

import { byId, setText, showText } from "./dom.js";
import { sentence, unit, unitsName, volume } from "./format.js";

const dialog = byId("load");
const amount = byId("load-amount");
let fullL = 0;
let tankL = 0;
/** What the amount stands for while it is unedited, so that rounding it for display changes nothing. */
let exact = null;

export function noteTank(litres) {
  tankL = litres;
}

function show(litres, particulars = { litres }) {
  amount.value = (litres / unit("volume").size).toFixed(unit("volume").decimals);
  exact = particulars;
}

/** Returns the litres in the box, or NaN. It takes a decimal comma too. */
function typed() {
  const text = amount.value.trim().replace(",", ".");
  return /^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) * unit("volume").size : NaN;
}

function step(direction) {
  const stepL = (unitsName() === "us" ? 0.1 : 0.5) * unit("volume").size;
  const steps = (typed() || 0) / stepL;
  const next = direction > 0 ? Math.floor(steps + 1e-3) + 1 : Math.ceil(steps - 1e-3) - 1;
  show(Math.min(Math.max(next * stepL, 0), fullL));
}

const keepTank = () => show(tankL, { keep_tank: true });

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

/** send(verb, particulars) must reject with the reason when the word is not taken. */
export function startLoad(send) {
  amount.oninput = () => exact = null;
  byId("load-less").onclick = () => step(-1);
  byId("load-more").onclick = () => step(1);
  byId("load-same").onclick = keepTank;
  byId("load-full").onclick = () => show(fullL);
  byId("load-cancel").onclick = closeLoad;
  dialog.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    const roundingL = 0.02;
    try {
      if (!exact && !(typed() <= fullL + roundingL)) throw new Error(`Give a number from 0 to ${volume(fullL)}.`);
      await send("serviced", { ...(exact ?? { litres: Math.min(typed(), fullL) }), keep_battery: !byId("load-battery").checked });
      closeLoad();
    } catch (error) {
      showText(byId("load-fault"), sentence(error.message));
    }
  };
}
