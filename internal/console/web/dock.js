// The next action: one large button on the ground, Pause and Return in the air.

import { byId, make, setText, showList, showText } from "./dom.js";
import { area, sentence, unitsName, volume } from "./format.js";
import { requireHold } from "./hold.js";
import { address } from "./api.js";
import { closeLoad, openLoad } from "./load.js";

/** New buttons ignore taps for this long, so that the second half of a double tap cannot land on one. */
const settleMs = 600;
const refusalMs = 8000;
let settling = 0, refusing = 0;

/**
 * Shows why a command was not taken; no text clears it.
 * @param {string} [text]
 */
export function showRefusal(text) {
  clearTimeout(refusing);
  showText(byId("refusal"), text && sentence(text));
  if (text) refusing = setTimeout(showRefusal, refusalMs);
}

/**
 * @param {View} view
 * @param {Tell} tell
 */
export function showDock(view, tell) {
  const { prompt, buttons = [] } = offer(view);
  showText(byId("prompt"), prompt && sentence(prompt));
  if (!view.can("serviced")) closeLoad();

  const container = byId("buttons");
  const hadFocus = container.contains(document.activeElement);
  if (!showList(container, buttons, (button) => build(button, tell))) return;
  const first = container.querySelector(":enabled");
  if (hadFocus && !container.contains(document.activeElement) && first instanceof HTMLElement) first.focus();
  container.classList.add("settling");
  clearTimeout(settling);
  settling = setTimeout(() => container.classList.remove("settling"), settleMs);
}

/**
 * Describes what the dock should hold.
 * @param {View} view
 * @returns {Offer}
 */
function offer(view) {
  const { status, lost, airborne } = view;
  const { next } = status;
  if (airborne) return inFlight(view);
  if (status.pump.run) return pumpRunning(view);
  if (lost && status.state !== "done") return { prompt: "Nothing can be sent until sprayd answers" };

  /** @param {...DockButton} buttons */
  const withLoad = (...buttons) => view.can("serviced") ? [...buttons, changeLoad(status)] : buttons;
  switch (next.verb) {
    case "serviced":
      return { buttons: withLoad(service(next, status.sortie === 1)) };
    case "launch":
      return { buttons: withLoad({
        verb: "launch", body: { sortie: status.sortie }, hold: true, look: "large go",
        label: `Launch sortie ${status.sortie} of ${status.sorties}`, hint: "Stand clear, then press and hold",
      }) };
    case "choose":
      return { prompt: "Which aircraft flies this job?", buttons: status.link.systems.map((system) => ({
        id: `choose-${system}`, verb: "choose", body: { system }, look: "large half do", label: `System ${system}`,
      })) };
    case "retry":
      return { prompt: next.text, buttons: withLoad({ verb: "retry", look: "large do", label: "Try again" }) };
    case "accept":
    case "respray":
      return { prompt: groundQuestion(status), buttons: groundChoices(status) };
    case "":
      if (status.state !== "done") {
        const cures = [...offerDepot(view), ...offerForgetting(view), ...offerParam(view), ...offerStop(view)];
        return { prompt: next.text || "Please wait", buttons: withLoad(...cures) };
      }
      if (lost) return { prompt: "For the record, run “sprayd report”" };
      return { prompt: next.text, buttons: [{
        id: "open-record", href: address(`record.html?units=${unitsName()}`),
        look: "large go", label: "Open the spray record",
      }] };
    default:
      return { buttons: withLoad({
        verb: next.verb, hold: true, look: "large do", label: sentence(next.text), hint: "Press and hold",
      }) };
  }
}

/**
 * @param {API.Status} status
 * @returns {DockButton}
 */
function changeLoad({ next, tank_capacity_l: fullL }) {
  const servicing = next.verb === "serviced";
  return {
    id: "other-load", label: servicing ? "Loaded something else…" : "Change the load…",
    load: { plannedL: servicing && next.refill ? next.load_l : null, fullL, swap: next.swap_battery },
  };
}

/**
 * The other cure for an aircraft that stands away from the depot.
 * @param {View} view
 * @returns {DockButton[]}
 */
function offerDepot({ status, can }) {
  const away = status.checks.some((check) => check.level === "alarm" && check.name === "depot");
  if (!away || !can("move-depot")) return [];
  return [
    { verb: "move-depot", hold: true, look: "do", label: "Move the depot to the aircraft", hint: "Press and hold" },
  ];
}

/**
 * The cure for a launch that is refused over something that has since gone.
 * @param {View} view
 * @returns {DockButton[]}
 */
function offerForgetting({ can }) {
  if (!can("forget-readings")) return [];
  const label = "Forget what the rangefinder saw";
  return [{ verb: "forget-readings", hold: true, look: "do", label, hint: "Look at the place, then press and hold" }];
}

/**
 * The cure for the first failed check that one parameter would put right.
 * @param {View} view
 * @returns {DockButton[]}
 */
function offerParam({ status, can }) {
  const check = status.checks.find(({ level, param }) => level === "alarm" && param);
  if (!check || !can("set-param")) return [];
  const { param, value = 0 } = check;
  const hint = "This changes the autopilot. Press and hold";
  const label = `Set ${param} to ${value}`;
  return [{ verb: "set-param", body: { param, value }, hold: true, look: "do", label, hint }];
}

/** @type {DockButton} */
const stopPump = { verb: "stop-pump", urgent: true, look: "large home", label: "Stop the pump" };

/**
 * For a pump that is on although sprayd did not start it.
 * @param {View} view
 */
const offerStop = ({ can }) => can("stop-pump") ? [stopPump] : [];

/**
 * Stop stays live while the stream is lost, as Return does.
 * @param {View} view
 * @returns {Offer}
 */
function pumpRunning({ status: { pump: { run } }, lost }) {
  const progress = run?.seconds ? `${Math.floor(run.ran_s)} of ${run.seconds}\u00a0s` : "";
  const prompt = lost ? "This may not get through: be ready to switch the aircraft off" : progress;
  return { prompt, buttons: [stopPump] };
}

/**
 * @param {API.Action} next
 * @param {boolean} first
 * @returns {DockButton}
 */
function service({ load_l: litres, refill, swap_battery: swap }, first) {
  const load = `Load ${volume(litres)}`;
  const battery = first ? "fit a charged battery" : "swap the battery";
  const [label, hint] =
    refill && swap ? [`${load} and ${battery}`, `Tap when the tank holds ${volume(litres)}`]
    : refill ? [load, "The battery stays in. Tap when done"]
    : swap ? [sentence(battery), "Add nothing to the tank. Tap when done"]
    : ["Go on with this tank and battery", "Tap to confirm"];
  const body = { ...(refill ? { litres } : { keep_tank: true }), keep_battery: !swap };
  return { verb: "serviced", body, look: "large do", label, hint };
}

/** @param {API.Status} status */
export const groundQuestion = (status) => `${area(status.unconfirmed_m2)} is unconfirmed (hatched)`;

/**
 * The two answers to unconfirmed ground.
 * @param {API.Status} status
 */
export function groundChoices({ unconfirmed_advice: advice }) {
  /** @type {(verb: API.Verb, label: string, hint: string) => DockButton & {verb: API.Verb}} */
  const choice = (verb, label, hint) => verb === advice
    ? { verb, label, hint: `${hint} ✓\u00a0advised`, look: "large half do" }
    : { verb, label, hint, look: "large half" };
  return [choice("accept", "Accept it", "Take as sprayed"), choice("respray", "Respray it", "Fly it again")];
}

/**
 * Pause and Return keep their places, and stay live while the stream is lost: a command may still get through.
 * @param {View} view
 * @returns {Offer}
 */
function inFlight({ status, lost }) {
  /** @param {API.Verb} verb */
  const allowed = (verb) => status.allowed.includes(verb);
  const goOn = ["paused", "manual"].includes(status.state) || (allowed("continue") && !allowed("pause"));
  const launching = status.state === "flying" && !status.aircraft?.armed;
  /** @param {string} hint */
  const stopHint = (hint) => launching ? "Call off the launch" : hint;
  /** @type {(DockButton & {verb: API.Verb})[]} */
  const buttons = [
    goOn ? { verb: "continue", hold: true, look: "large half go", label: "Continue", hint: "Press and hold" }
      : { verb: "pause", urgent: true, look: "large half wait", label: "Pause", hint: stopHint("Pump off, hover") },
    {
      verb: "return", urgent: true, look: "large half home", label: "Return",
      hint: status.link.up ? stopHint("Pump off, fly home") : "Once the link is back",
    },
  ];
  const advice = status.next.verb === "" && (launching || status.state !== "flying") ? status.next.text : "";
  return {
    prompt: lost ? "These may not get through: use the transmitter" : advice,
    buttons: buttons.map((button) => ({ ...button, disabled: !allowed(button.verb) })),
  };
}

/**
 * @param {DockButton} button
 * @param {Tell} tell
 */
function build({ id, verb, body, label, hint, look = "", hold, urgent, disabled, href, load }, tell) {
  const hintText = hint && make("span", { className: "hint" }, hint);
  const content = [make("span", {}, label), hintText];
  if (href) return make("a", { id, href, target: "_blank", className: `button ${look}` }, ...content);

  const button = make("button", { id: id ?? verb, className: look, disabled: Boolean(disabled) }, ...content);
  const send = () => verb && tell(verb, body);
  if (hold) {
    requireHold(button, send, () => hintText && setText(hintText, "Keep holding until it fills"));
  } else {
    button.onclick = () => {
      if (!urgent && byId("buttons").classList.contains("settling")) return;
      if (load) openLoad(load);
      else send();
    };
  }
  return button;
}
