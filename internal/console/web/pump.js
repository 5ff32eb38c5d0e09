// The pump's panel, and the dialog that primes, calibrates and corrects it. Stop is in the dock.

import { Failure, reasonOf } from "./api.js";
import { byId, find, make, setText, showList, showText } from "./dom.js";
import { flow, litresOf, sentence, unitsName, volume } from "./format.js";
import { requireHold } from "./hold.js";

/** @typedef {"prime" | "calibrate" | "caught" | "left" | "correct" | "result"} Step */

const dialog = byId("pump");
const lengths = { prime: [3, 5, 10, 30], calibrate: [15, 30, 60] };
const usualS = { prime: 5, calibrate: 30 };

/** @type {View} */
let view;
/** @type {Step} */
let step = "prime";
let seconds = 0;
/** The run that the dialog was opened for, so that it cannot start one after somebody else's. */
let number = 0;
/** The calibration that this page has started, and will ask for the litres of. */
let awaitedRun = 0;
/** The question that this page has had answered. */
let answered = "";

/** @param {Step} next */
function open(next) {
  step = next;
  number = view.status.pump.next_run;
  if (step === "prime" || step === "calibrate") seconds = usualS[step];
  byId("pump-consent").checked = false;
  byId("pump-litres").value = "";
  showFault("");
  showDialog();
  if (!dialog.open) dialog.showModal();
  if (step === "caught" || step === "left") byId("pump-litres").focus();
}

/** @param {string} text */
function showFault(text, mayInsist = false) {
  showText(byId("pump-fault"), text && sentence(text));
  byId("pump-sure").hidden = !mayInsist;
}

/**
 * What the crew is asked for, if anything.
 * @returns {{step: Step, key: string, text: string, label: string} | undefined}
 */
function question() {
  const { catch_s: catchS, correction, next_run: nextRun } = view.status.pump;
  if (view.can("caught")) {
    const text = `The pump ran for ${catchS}\u00a0s. How much was caught?`;
    return { step: "caught", key: `run ${nextRun}`, text, label: "Enter it…" };
  }
  if (view.can("left") && correction) {
    const text = `Correct the calibration by what sortie ${correction.sortie} left in the tank?`;
    return { step: "left", key: `sortie ${correction.sortie}`, text, label: "Correct…" };
  }
  return undefined;
}

/** @param {View} next */
export function showPump(next) {
  view = next;
  const { pump } = view.status;
  const { full_flow_l_min: fullFlow } = pump;
  setText(byId("pump-flow"), fullFlow ? `${flow(fullFlow)} at full output:` : "Not calibrated:");
  setText(byId("pump-origin"), `${pump.origin}.`);
  showText(byId("pump-problem"), pump.problem && sentence(pump.problem));
  showText(byId("pump-keep"), pump.keep);
  showText(byId("pump-outcome"), !view.can("caught") && pump.outcome && sentence(pump.outcome));
  showText(byId("pump-unavailable"), pump.unavailable && `Not now: ${pump.unavailable}.`);
  showText(byId("pump-declined"), pump.correction?.declined && `${sentence(pump.correction.declined)}.`);
  byId("pump-undo").hidden = !view.can("undo-calibration");
  const curable = pump.timer.level === "alarm" && view.can("set-param");
  for (const id of ["pump-prime", "pump-calibrate"]) {
    byId(id).toggleAttribute("disabled", !view.can("prime") && !curable);
  }

  const asked = question();
  // The question on a sortie goes once the tank has been filled again, and can no longer be read.
  const late = asked?.step === "left" && !["serviced", "accept", "respray"].includes(view.status.next.verb) &&
    view.status.state !== "done";
  const inPanel = late || asked?.key === answered;
  const ask = byId("pump-ask");
  ask.hidden = !asked;
  if (inPanel !== (ask.previousElementSibling === byId("pump-panel"))) {
    if (inPanel) byId("pump-panel").after(ask);
    else byId("readings").before(ask);
  }
  setText(byId("pump-question"), asked?.text ?? "");
  setText(byId("pump-answer"), asked?.label ?? "");

  // Nothing may cover Stop, Pause or Return.
  if (pump.run || view.airborne) {
    dialog.close();
  } else if (awaitedRun && pump.next_run > awaitedRun) {
    awaitedRun = 0;
    if (view.can("caught")) open("caught");
    else byId("pump-panel").scrollIntoView();
  }
  if (dialog.open) showDialog();
}

/** @returns {[title: string, text: string, confirm?: string]} */
function wording() {
  const { pump } = view.status;
  const counted = volume(pump.correction?.counted_l ?? 0);
  switch (step) {
    case "prime":
      return ["Prime the pump", "The nozzles will spray at full flow. Keep people and animals clear of them."];
    case "calibrate":
      return ["Calibrate the pump", "Prime it first. Then put a container under every nozzle, and wear protection."];
    case "caught":
      return ["How much was caught?", `The pump ran for ${pump.catch_s}\u00a0s. Add up all the nozzles.`, "Calibrate"];
    case "left":
      return [`What did sortie ${pump.correction?.sortie} leave?`,
        `Read the tank on level ground, before it is filled. sprayd reckons ${counted}.`, "Work it out"];
    case "correct":
      return ["Correct the calibration?", pump.correction?.problem
        ? `With the new figure, the job could not be launched: ${pump.correction.problem}.`
        : "This is the pump's flow at full output.", "Correct it"];
    default:
      return pump.problem ? ["The job cannot be launched", `${sentence(pump.problem)}.`]
        : [`Calibrated: ${flow(pump.full_flow_l_min)}`, pump.keep];
  }
}

function showDialog() {
  const { pump } = view.status;
  const [title, text, confirm] = wording();
  setText(byId("pump-title"), title);
  setText(byId("pump-text"), text);
  showText(byId("pump-confirm"), confirm);
  setText(byId("pump-close"), step === "result" ? "Close" : "Cancel");
  for (const part of dialog.querySelectorAll("[data-step]")) {
    part.toggleAttribute("hidden", !part.getAttribute("data-step")?.split(" ").includes(step));
  }
  setText(byId("pump-label"), unitsName() === "us" ? "In gallons" : "In litres");
  const { old_l_min: before = 0, new_l_min: after = null } = pump.correction ?? {};
  setText(byId("pump-old"), flow(before));
  setText(byId("pump-new"), after === null ? "–" : flow(after));
  if (step === "prime" || step === "calibrate") showRun(lengths[step]);
}

/** @param {number[]} choices */
function showRun(choices) {
  const { timer, unavailable } = view.status.pump;
  showList(byId("pump-seconds"), choices.map((s) => ({ s, chosen: s === seconds })), ({ s, chosen }) => {
    const onclick = () => {
      seconds = s;
      showDialog();
    };
    return make("button", { type: "button", id: `pump-${s}s`, ariaPressed: String(chosen), onclick }, `${s}\u00a0s`);
  });
  const needsConsent = timer.level === "warning";
  setText(byId("pump-timer"), `${sentence(unavailable || timer.detail)}.`);
  byId("pump-timer").className = needsConsent || unavailable ? "warning" : "";
  byId("pump-set").hidden = !timer.param || !view.can("set-param");
  setText(find(byId("pump-set"), "span"), `Hold to set ${timer.param} to ${timer.value ?? 0}`);
  byId("pump-consent-row").hidden = !needsConsent;
  const start = byId("pump-start");
  start.disabled = !view.can("prime") || (needsConsent && !byId("pump-consent").checked);
  setText(find(start, "span"), `Run for ${seconds}\u00a0s`);
  setText(find(start, ".hint"), "Stand clear, then press and hold");
}

/**
 * send must reject with the reason when a command is not taken; tell shows that in the dock.
 * @param {(verb: API.Verb, particulars?: API.CommandBody) => Promise<void>} send
 * @param {Tell} tell
 */
export function startPump(send, tell) {
  /** @param {() => Promise<void>} work */
  const attempt = async (work) => {
    showFault("");
    try {
      await work();
    } catch (error) {
      const surprising = step === "caught" && error instanceof Failure && error.code === 409 && view.can("caught");
      showFault(reasonOf(error), surprising);
    }
  };
  const run = async () => {
    if (step !== "prime" && step !== "calibrate") return;
    const consent = view.status.pump.timer.level === "warning" && byId("pump-consent").checked;
    await send(step, { seconds, number, without_timer: consent });
    awaitedRun = step === "calibrate" ? number : 0;
    dialog.close();
  };
  /** @param {boolean} sure */
  const answer = async (sure) => {
    const litres = litresOf(byId("pump-litres").value);
    if (step === "correct") {
      await send("correct");
    } else if (step !== "caught" && step !== "left") {
      return;
    } else if (Number.isNaN(litres)) {
      throw new Error("Give a number, such as 1.5.");
    } else {
      await send(step, sure ? { litres, sure } : { litres });
    }
    if (step !== "left") answered = question()?.key ?? "";
    open(step === "left" ? "correct" : "result");
  };

  byId("pump-prime").onclick = () => open("prime");
  byId("pump-calibrate").onclick = () => open("calibrate");
  byId("pump-answer").onclick = () => open(question()?.step ?? "result");
  byId("pump-close").onclick = () => dialog.close();
  byId("pump-consent").onchange = showDialog;
  byId("pump-litres").oninput = () => showFault("");
  byId("pump-sure").onclick = () => attempt(() => answer(true));
  find(dialog, "form").onsubmit = (event) => {
    event.preventDefault();
    attempt(() => answer(false));
  };
  requireHold(byId("pump-start"), () => attempt(run));
  requireHold(byId("pump-undo"), () => tell("undo-calibration"));
  requireHold(byId("pump-set"), () => attempt(() => {
    const { param, value = 0 } = view.status.pump.timer;
    return send("set-param", { param, value });
  }));
}
