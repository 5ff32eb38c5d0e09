// The choices between sorties: unconfirmed ground, the order of the work, and the fields to leave out.

import { groundChoices, groundQuestion } from "./dock.js";
import { byId, find, make, setText, showList } from "./dom.js";
import { area, count, duration, length, percent } from "./format.js";

const resumeNames = { breakpoint: "Same order", reorder: "Reordered" };
const resumeHints = { breakpoint: "from the breakpoint", reorder: "planned afresh" };

/**
 * The dock asks this itself when it is the next thing to do.
 * @param {View} view
 * @param {Tell} tell
 */
export function showUnconfirmed({ status, can }, tell) {
  const asked = can("accept") && status.unconfirmed_m2 > 0 && !["accept", "respray"].includes(status.next.verb);
  byId("unconfirmed").hidden = !asked;
  setText(find(byId("unconfirmed"), "h2"), groundQuestion(status));
  showList(byId("answers"), asked ? groundChoices(status) : [], ({ verb, label, hint }) =>
    make("button", { id: verb, onclick: () => tell(verb) }, make("b", {}, label), make("small", {}, hint)));
}

/**
 * @param {View} view
 * @param {Tell} tell
 */
export function showResumes({ status, can }, tell) {
  const costs = can("resume") ? status.resumes : [];
  byId("resume").hidden = costs.length === 0;
  const items = costs.map((cost) => ({
    resume: cost.resume,
    chosen: cost.resume === status.resume,
    lines: [
      resumeHints[cost.resume],
      `${count(cost.sorties, "sortie")}, ${duration(cost.job_s)}`,
      `${length(cost.transfer_m)} of transfers`,
    ],
  }));
  showList(byId("resumes"), items, ({ resume, chosen, lines }) =>
    make("button", { id: `resume-${resume}`, ariaPressed: String(chosen), onclick: () => tell("resume", { resume }) },
      make("b", {}, resumeNames[resume]), ...lines.map((line) => make("small", {}, line))));
}

/**
 * Returns the metres of each field's swaths by what has become of them.
 * @param {API.Ground} ground
 */
export function tallyFields(ground) {
  /** @type {Map<string, Tally>} */
  const fields = new Map();
  for (const patch of ground.patches) {
    const metres = fields.get(patch.field)
      ?? { all: 0, left: 0, sprayed: 0, accepted: 0, unconfirmed: 0, gap: 0, skipped: 0 };
    fields.set(patch.field, metres);
    metres[patch.ground] += patch.to_m - patch.from_m;
    metres.all += patch.to_m - patch.from_m;
  }
  return fields;
}

/**
 * @param {View} view
 * @param {Tell} tell
 */
export function showFields({ job, ground, tallies, can }, tell) {
  const items = job.fields.map(({ name, crop_m2: crop }) => {
    const metres = tallies?.get(name);
    const skipped = ground?.skipped.includes(name);
    const progress = metres && `${percent(Math.round(100 * (metres.sprayed + metres.accepted) / metres.all))} done`;
    /** @type {API.Verb | false} */
    const verb = skipped ? "unskip" : (metres?.left ?? 0) > 0 && "skip";
    const facts = [area(crop), progress, skipped && "skipped"].filter(Boolean).join(" · ");
    return { name, verb: verb && can(verb) && verb, facts };
  });
  showList(byId("fields"), items, ({ name, verb, facts }, i) => {
    const label = verb === "skip" ? "Skip" : "Put back";
    const button = verb && make("button", {
      id: `field-${i + 1}`, ariaLabel: `${label}: ${name}`, onclick: () => tell(verb, { field: name }),
    }, label);
    return make("li", {}, make("div", {}, make("b", {}, name), make("small", {}, facts)), button);
  });
}
