// How hazards look and what they are called, as on the printed plan; their list; and a sortie's height profile.

import { address } from "./api.js";
import { byId, find, make, setText, showList, showText } from "./dom.js";
import { count, roundHeight, unitsName } from "./format.js";
import { pattern } from "./patterns.js";

/** @type {(background: string, colour: string, path: string) => string} */
const lined = (background, colour, path) => pattern(background, (context) => {
  context.strokeStyle = colour;
  context.stroke(new Path2D(path));
});

/** From the bottom up. The fills are light, so that a transfer shows on top of them. */
export const hazardLooks = {
  "no-spray": { color: "#0b6577", fillColor: lined("#dff3f6", "#4aa3b5", "M0 4q2 -3 4 0t4 0") },
  "no-fly": { color: "#b3101e", fillColor: lined("#fde3e3", "#d9606a", "M0 0l8 8M0 8l8-8") },
  unmeasured: { color: "#333", fillColor: "#fff6b8", dashArray: "3 3" },
  measured: { color: "#4a2c0f", fillColor: "#b79b7c" },
};

/** @param {API.Hazard} hazard */
export function lookOf({ kind, height_m: metres }) {
  if (kind !== "obstacle") return kind;
  return metres === null ? "unmeasured" : "measured";
}

/**
 * What a label says after a hazard's name.
 * @param {API.Hazard} hazard
 */
export function factOf({ kind, height_m: metres }) {
  if (kind !== "obstacle") return kind;
  return metres === null ? "height unknown" : roundHeight(metres);
}

/**
 * Lists every hazard, since the map may have no room to name them all.
 * @param {API.Job} job
 * @param {API.Sortie | undefined} sortie
 */
export function listHazards({ hazards, safe_height_m: safeM }, sortie) {
  byId("hazards").hidden = hazards.length === 0;
  const rows = hazards.map((hazard, i) => {
    const heights = sortie?.crossings.filter((c) => c.hazard === i).map((c) => c.above_ground_m ?? NaN) ?? [];
    const rule = {
      "no-spray": "No-spray ground.", "no-fly": "No-fly zone.", measured: `Obstacle, ${factOf(hazard)} high.`,
      unmeasured: `Obstacle, height unknown: assumed low enough to cross at ${roundHeight(safeM)}.`,
    }[lookOf(hazard)];
    const lowest = `${heights.length > 1 ? "the lowest " : ""}at ${roundHeight(Math.min(...heights))}`;
    const crossed = `Sortie ${sortie?.sortie}: ${count(heights.length, "crossing")}, ${lowest}.`;
    return { name: hazard.name, look: lookOf(hazard), text: heights.length > 0 ? `${rule} ${crossed}` : rule };
  });
  showList(find(byId("hazards"), "ul"), rows, ({ name, look, text }) => make("li", {},
    make("i", { className: `key ${look}` }), make("div", {}, make("b", {}, name), make("small", {}, text))));
}

const bases = {
  level: "ground assumed level", rangefinder: "terrain following", elevation: "scale from the depot",
};

/**
 * The daemon draws the profile to the width that it is shown at.
 * @param {API.Job} job
 * @param {API.Sortie | undefined} sortie
 * @param {number} edition tells this plan's picture from the last one's
 */
export function showProfile(job, sortie, edition) {
  const [panel, picture] = [byId("profile"), byId("profile-picture")];
  panel.hidden = !sortie;
  if (!sortie) return;
  setText(find(panel, "b"), `Heights of sortie ${sortie.sortie}`);
  setText(find(panel, "small"), bases[job.height_basis]);
  if (!panel.open) return;
  const width = Math.min(Math.max(panel.clientWidth - 8, 240), 4000);
  const link = address(`plan/${sortie.sortie}/profile.svg?units=${unitsName()}&width=${width}&edition=${edition}`);
  if (picture.getAttribute("src") === link) return;
  /** @param {boolean} failed */
  const settle = (failed) => {
    picture.classList.toggle("outdated", failed);
    showText(byId("profile-fault"), failed && "sprayd did not send this profile.");
  };
  picture.onload = () => settle(false);
  picture.onerror = () => settle(true);
  picture.classList.add("outdated"); // another sortie's picture must not pass for this one's
  picture.src = link;
}
