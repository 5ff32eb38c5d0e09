// What the operator reads at a glance: the state, the alarms, the gauges and the log.

import { byId, find, icon, make, setText, showList, showText } from "./dom.js";
import { area, clock, count, countdown, duration, height, percent, sentence, speed, volume } from "./format.js";
import { launchIsNext } from "./warnings.js";

const stateWords = {
  connecting: "Connecting", servicing: "Servicing", ready: "Ready", flying: "Flying",
  paused: "Paused", returning: "Returning", manual: "Manual", done: "Done",
};

/**
 * @param {string} word
 * @param {API.State | "alarm"} iconName
 * @param {string} message
 */
export function showHeadline(word, iconName, message) {
  setText(byId("state"), word);
  byId("state-icon").setAttribute("href", `#i-${iconName}`);
  setText(byId("message"), sentence(message));
  document.title = `${word} · sprayd`;
}

/** @param {View} view */
export function showReadings(view) {
  showTop(view);
  showAlerts(view);
  showGauges(view);
  showAircraft(view.status);
  const notices = view.status.notices.map((notice) => ({ ...notice, text: sentence(notice.text) })).reverse();
  showList(byId("events"), notices, ({ level, time, text }) =>
    make("li", { className: level }, make("time", {}, clock(time)), icon(`i-${level}`), make("span", {}, text)));
}

/** @param {View} view */
function showTop({ status, lost, stale, airborne }) {
  const failed = status.checks.some((check) => check.level === "alarm");
  const blocked = status.state === "servicing" && (status.next.verb === "retry" || !status.next.verb && failed);
  document.body.dataset.state = status.state;
  document.body.classList.toggle("stale", stale);
  // On the ground the aircraft falls silent at every battery swap, which is no cause for alarm.
  document.body.classList.toggle("cut-off", stale && Boolean(lost || airborne));
  document.body.classList.toggle("blocked", blocked);
  document.body.classList.toggle("pumping", status.next.verb === "stop-pump");
  const underWay = status.sorties > 0 && status.state !== "done";
  setText(byId("sortie"), underWay ? `Sortie ${status.sortie} of ${status.sorties}` : "");

  if (lost && status.state === "done") {
    showHeadline("Done", "done", "The job is done, and sprayd has stopped.");
  } else if (lost) {
    showHeadline("No contact", "alarm", lost.advice + (airborne ? " The aircraft was in the air: watch it." : ""));
  } else if (status.alarm && !stale) {
    const repeatsAlarm = status.message.includes(status.alarm.text);
    showHeadline(stateWords[status.state], status.state, repeatsAlarm ? "" : status.message);
  } else if (stale && airborne) {
    showHeadline("Link lost", "alarm", status.message);
  } else if (blocked) {
    showHeadline("Not ready", "alarm", status.message);
  } else {
    const repeatsButton = status.next.verb === "serviced" && status.message === `${status.next.text}.`;
    showHeadline(stateWord(status), status.state, repeatsButton ? "Waiting for the crew." : status.message);
  }
}

/** @param {API.Status} status */
function stateWord({ state, aircraft, next }) {
  if (next.verb === "stop-pump") return "Pump running";
  if (state === "flying" && !aircraft?.armed) return "Launching";
  return state === "flying" && aircraft?.pumping ? "Spraying" : stateWords[state];
}

/** @type {boolean | undefined} */
let checksMatter;

/**
 * Failures come first. Several are usual while the battery is being swapped, so the list opens by itself
 * only once the crew has finished. Warnings then move beside Launch, and in the air give way to the gauges.
 * @param {View} view
 */
function showAlerts(view) {
  const { status, airborne } = view;
  const levels = airborne || launchIsNext(view) ? ["alarm"] : ["alarm", "warning"];
  const checks = levels.flatMap((level) => status.checks.filter((check) => check.level === level));
  const alerts = checks.map(({ level, detail, cure }) => ({ level, detail: sentence(detail), cure: sentence(cure) }));
  if (status.link.problem && !status.message.includes(status.link.problem)) {
    alerts.unshift({ level: status.link.up ? "warning" : "alarm", detail: sentence(status.link.problem), cure: "" });
  }
  const list = byId("checks");
  const matter = !["serviced", "stop-pump"].includes(status.next.verb);
  if (matter !== checksMatter) list.open = checksMatter = matter;
  list.hidden = alerts.length === 0;
  const failures = alerts.filter((alert) => alert.level === "alarm").length;
  const warnings = alerts.length - failures;
  const counts = [failures && `${failures} not passed`, warnings && count(warnings, "warning")];
  setText(find(list, "summary"), `Checks: ${counts.filter(Boolean).join(", ")}`);
  showList(byId("alerts"), alerts, ({ level, detail, cure }) =>
    make("div", { className: `alert ${level}` }, icon(`i-${level}`),
      make("p", {}, make("b", {}, detail), cure && make("span", {}, cure))));
}

/**
 * @param {"tank" | "battery"} id
 * @param {{text: string, share: number | null, turn: number, note: string}} reading
 */
function showGauge(id, { text, share, turn, note }) {
  const gauge = byId(id);
  /** @param {number | null} value */
  const clamped = (value) => Math.min(Math.max(value ?? 0, 0), 100);
  setText(find(gauge, "b"), share === null ? "?" : text);
  setText(find(gauge, "small"), share === null ? "Level unknown" : note);
  find(gauge, ".bar").setAttribute("aria-valuenow", clamped(share).toFixed(0));
  find(gauge, ".level").style.width = `${clamped(share)}%`;
  find(gauge, ".turn").style.left = `${clamped(turn)}%`;
  gauge.classList.toggle("low", share !== null && share <= turn + 5);
}

/** @param {API.Link} link */
function linkWord({ up, loss_pct: loss, round_trip_ms: delay }) {
  if (!up) return "None";
  if (loss > 25 || delay > 1500) return "Poor";
  return loss > 8 || delay > 600 ? "Fair" : "Good";
}

/** @param {View} view */
function showGauges({ status, lost, stale }) {
  /** @param {number} litres */
  const ofTank = (litres) => 100 * litres / status.tank_capacity_l;
  showGauge("tank", {
    text: volume(status.tank_l), share: ofTank(status.tank_l), turn: ofTank(status.tank_turn_l),
    note: `Turns back at ${status.tank_turn_l < 0.05 ? "empty" : volume(status.tank_turn_l)}`,
  });
  setText(find(byId("tank"), ".name"), status.tank_measured ? "Tank" : "Tank, est.");
  showGauge("battery", {
    text: percent(status.battery_pct ?? 0), share: status.battery_pct, turn: status.battery_turn_pct,
    note: `Turns back at ${percent(Math.round(status.battery_turn_pct))}`,
  });
  setText(byId("sprayed"), percent(status.sprayed_pct));
  setText(byId("landing"), countdown(status.landing_in_s));
  setText(byId("finish"), duration(status.state === "done" ? null : status.finish_in_s));
  byId("rangefinder").hidden = status.above_ground_m === null;
  setText(byId("above-ground"), height(status.above_ground_m ?? 0));
  setText(byId("link"), lost ? "Unknown" : linkWord(status.link));
  const ageS = (lost?.forS ?? 0) + (status.link.up ? 0 : status.link.silent_s);
  showText(byId("age"), stale && `Not live: last heard ${duration(Math.max(ageS, 1))} ago`);
  setText(byId("areas"), `${area(status.sprayed_m2)} sprayed, ${area(status.left_m2)} left`);
}

/** @param {API.Status} status */
function showAircraft({ aircraft, link, battery_v: volts }) {
  byId("aircraft").hidden = !aircraft;
  if (!aircraft) return;
  /** @param {...(string | false)} facts */
  const join = (...facts) => facts.filter(Boolean).join(" · ");
  setText(byId("aircraft-facts"), join(
    aircraft.armed ? "Armed" : "Disarmed", aircraft.mode,
    `${height(Math.abs(aircraft.height_m))} ${aircraft.height_m < -0.05 ? "below" : "above"} the depot`,
    speed(aircraft.speed_m_s), aircraft.pumping ? "pump\u00a0on" : "pump\u00a0off"));
  setText(byId("link-facts"), join(
    link.firmware + (link.simulator ? " (simulator)" : ""), volts !== null && `${volts.toFixed(1)}\u00a0V`,
    `${link.loss_pct.toFixed(0)}\u00a0% loss`, `${link.round_trip_ms.toFixed(0)}\u00a0ms`));
}
