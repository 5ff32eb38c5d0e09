// The next action: one large button on the ground, Pause and Return in the air.

import { byId, make, showList, showText } from "./dom.js";
import { area, sentence, unitsName, volume } from "./format.js";
import { requireHold } from "./hold.js";
import { address } from "./api.js";
import { closeLoad, openLoad } from "./load.js";

/** New buttons ignore taps for this long, so that the second half of a double tap cannot land on one. */
const settleMs = 600;
const refusalMs = 8000;
let settling, refusing;

/** Shows why a word was not taken; no text clears it. */
export function showRefusal(text) {
  clearTimeout(refusing);
  showText(byId("refusal"), text && sentence(text));
  if (text) refusing = setTimeout(showRefusal, refusalMs);
}

export function showDock(view, tell) {
  const { prompt, buttons = [] } = offer(view);
  showText(byId("prompt"), prompt && sentence(prompt));
  if (!view.can("serviced")) closeLoad();

  const container = byId("buttons");
  const hadFocus = container.contains(document.activeElement);
  if (!showList(container, buttons, (button) => build(button, tell))) return;
  if (hadFocus && !container.contains(document.activeElement)) container.querySelector(":enabled")?.focus();
  container.classList.add("settling");
  clearTimeout(settling);
  settling = setTimeout(() => container.classList.remove("settling"), settleMs);
}

/** Describes what the dock should hold. */
function offer(view) {
  const { status, can, lost, airborne } = view;
  const { next } = status;
  if (airborne) return inFlight(view);
  if (lost && status.state !== "done") return { prompt: "Nothing can be sent until sprayd answers" };

  const changeLoad = can("serviced") && {
    id: "other-load", label: next.verb === "serviced" ? "Loaded something else…" : "Change the load…",
    load: { plannedL: next.verb === "serviced" && next.refill ? next.load_l : null, fullL: status.tank_capacity_l, swap: next.swap_battery },
  };
  const withLoad = (...buttons) => [...buttons, changeLoad].filter(Boolean);
  switch (next.verb) {
    case "serviced":
      return { buttons: withLoad(service(next, status.sortie === 1)) };
    case "launch":
      return { buttons: withLoad({
        verb: "launch", body: { sortie: status.sortie }, hold: true, look: "large go",
        label: `Launch sortie ${status.sortie} of ${status.sorties}`, hint: "Stand clear, then press and hold",
      }) };
    case "choose":
      return { prompt: "Which aircraft flies this job?", buttons: status.link.systems.map((system) => (
        { id: `choose-${system}`, verb: "choose", body: { system }, look: "large half do", label: `System ${system}` })) };
    case "accept":
    case "respray":
      return { prompt: groundQuestion(status), buttons: groundChoices(status) };
    case "":
      if (status.state !== "done") return { prompt: next.text || "Please wait", buttons: withLoad(offerDepot(view)) };
      return lost ? { prompt: "For the record, run “sprayd report”" } : { prompt: next.text, buttons: [
        { id: "open-record", href: address(`record.html?units=${unitsName()}`), look: "large go", label: "Open the spray record" }] };
    default:
      return { buttons: withLoad({ verb: next.verb, hold: true, look: "large do", label: sentence(next.text), hint: "Press and hold" }) };
  }
}

/** The other cure for an aircraft that stands away from the depot. */
function offerDepot({ status, can }) {
  const away = status.checks.some((check) => check.level === "alarm" && check.name === "depot");
  return away && can("move-depot") && { verb: "move-depot", hold: true, look: "do", label: "Move the depot to the aircraft", hint: "Press and hold" };
}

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

export const groundQuestion = (status) => `${area(status.unconfirmed_m2)} is unconfirmed (hatched)`;

/** The two answers to unconfirmed ground. */
export function groundChoices({ unconfirmed_advice: advice }) {
  return [["accept", "Accept it", "Take as sprayed"], ["respray", "Respray it", "Fly it again"]].map(([verb, label, hint]) => (
    { verb, label, hint: verb === advice ? `${hint} ✓\u00a0advised` : hint, look: verb === advice ? "large half do" : "large half" }));
}

/** Pause and Return keep their places, and stay live while the stream is lost: a word may still get through. */
function inFlight({ status, lost }) {
  const allowed = (verb) => status.allowed.includes(verb);
  const goOn = ["paused", "manual"].includes(status.state) || (allowed("continue") && !allowed("pause"));
  const launching = status.state === "flying" && !status.aircraft?.armed;
  const stopHint = (hint) => launching ? "Call off the launch" : hint;
  const buttons = [
    goOn ? { verb: "continue", hold: true, look: "large half go", label: "Continue", hint: "Press and hold" }
      : { verb: "pause", urgent: true, look: "large half wait", label: "Pause", hint: stopHint("Pump off, hover") },
    { verb: "return", urgent: true, look: "large half home", label: "Return", hint: status.link.up ? stopHint("Pump off, fly home") : "Once the link is back" },
  ];
  const advice = status.next.verb === "" && (launching || status.state !== "flying") ? status.next.text : "";
  return {
    prompt: lost ? "These may not get through: use the transmitter" : advice,
    buttons: buttons.map((button) => ({ ...button, disabled: !allowed(button.verb) })),
  };
}

function build({ id, verb, body, label, hint, look = "", hold, urgent, disabled, href, load }, tell) {
  const hintText = hint && make("span", { className: "hint" }, hint);
  const content = [make("span", {}, label), hintText];
  if (href) return make("a", { id, href, target: "_blank", className: `button ${look}` }, ...content);

  const button = make("button", { id: id ?? verb, className: look, disabled: Boolean(disabled) }, ...content);
  if (hold) {
    requireHold(button, () => tell(verb, body), () => hintText.textContent = "Keep holding until it fills");
  } else {
    button.onclick = () => {
      if (!urgent && byId("buttons").classList.contains("settling")) return;
      if (load) openLoad(load);
      else tell(verb, body);
    };
  }
  return button;
}
