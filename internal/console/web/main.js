// The console: holds what the daemon last said, and draws the page from it.

import { canSprayAgain, closeAgain, openAgain, startAgain } from "./again.js";
import { showAlarm, startAlarm } from "./alarm.js";
import { Failure, address, follow, mirror, post, reasonOf } from "./api.js";
import { showFields, showResumes, showUnconfirmed, tallyFields } from "./choices.js";
import { showDock, showRefusal } from "./dock.js";
import { byId, setText } from "./dom.js";
import { switchUnits, unitsName, useJob } from "./format.js";
import { requireHold } from "./hold.js";
import { noteTank, startLoad } from "./load.js";
import { Chart } from "./map.js";
import { showPump, startPump } from "./pump.js";
import { showHeadline, showReadings } from "./readings.js";
import { soundChanges, startSound } from "./sound.js";
import { showWarnings } from "./warnings.js";

/** @type {API.Job} */
let job;
/** @type {Chart} */
let chart;
/** @type {API.Status | undefined} */
let status;
/** @type {API.Ground | undefined} */
let ground;
/** @type {View["tallies"]} */
let tallies;
let heardAt = 0;
/** What to do about a lost daemon; empty while it is heard. */
let lostAdvice = "";
/** Revisions start again with each daemon, so they count only within one connection. */
let connection = 0;

const mirrorPlan = mirror("plan", (plan) => chart.showPlan(plan));
const mirrorGround = mirror("ground", (next) => {
  ground = next;
  tallies = tallyFields(ground);
  chart.showGround(ground);
  draw();
});

function draw() {
  if (!status) return;
  const lost = lostAdvice ? { advice: lostAdvice, forS: (Date.now() - heardAt) / 1000 } : null;
  const { allowed } = status;
  /** @type {View} */
  const view = {
    job, status, ground, tallies, lost,
    stale: status.state !== "done" && Boolean(lost || (!status.link.up && status.state !== "connecting")),
    // A daemon that restarted in mid-flight is "connecting", but still expects a landing.
    airborne: ["flying", "paused", "returning", "manual"].includes(status.state) || status.landing_in_s !== null,
    can: (verb) => !lost && allowed.includes(verb),
  };
  showReadings(view);
  showAlarm(view);
  showDock(view, tell);
  showWarnings(view);
  showUnconfirmed(view, tell);
  showPump(view);
  showResumes(view, tell);
  showFields(view, tell);
  byId("again-open").hidden = !view.can("spray-again") || view.airborne || !ground?.patches.some(canSprayAgain);
  if (byId("again-open").hidden) closeAgain();
  byId("depot-here").hidden = !view.can("move-depot");
  noteTank(status.tank_l);
  chart.showStatus(status);
  soundChanges(view);
}

/** @type {Set<API.Verb>} */
const sending = new Set();

/**
 * Sends a command, unless the same one is on its way. Its effect comes back through the stream, in order.
 * @param {API.Verb} verb
 * @param {API.CommandBody} [particulars]
 */
async function send(verb, particulars) {
  if (sending.has(verb)) return;
  sending.add(verb);
  await post(verb, particulars).finally(() => sending.delete(verb));
}

/**
 * Sends a command and shows any refusal. Says whether it was taken.
 * @type {Tell}
 */
async function tell(verb, particulars) {
  showRefusal("");
  try {
    await send(verb, particulars);
    return true;
  } catch (error) {
    showRefusal(reasonOf(error));
    return false;
  }
}

function showUnits() {
  setText(byId("units"), unitsName() === "us" ? "Units: US" : "Units: metric");
  for (const link of document.querySelectorAll("[data-record]")) {
    link.setAttribute("href", address(`${link.getAttribute("data-record")}?units=${unitsName()}`));
  }
}

/** @param {API.Job} next */
function onJob(next) {
  connection++;
  if (job) {
    if (JSON.stringify(job) !== JSON.stringify(next)) location.reload();
    return;
  }
  job = next;
  useJob(job);
  chart = new Chart(job);
  setText(byId("job-name"), job.name);
  startAgain(chart, tell);
  startAlarm(() => chart.showDistress());
  byId("again-open").onclick = () => ground && openAgain(ground);
  byId("units").onclick = () => {
    switchUnits();
    showUnits();
    chart.showUnits();
    draw();
  };
  showUnits();
}

/** @param {API.Status} next */
function onStatus(next) {
  status = next;
  heardAt = Date.now();
  lostAdvice = "";
  mirrorPlan(`${connection} ${status.plan_revision}`);
  mirrorGround(`${connection} ${status.ground_revision} ${status.state}`);
  draw();
}

/** @param {unknown} [error] */
function onLost(error) {
  lostAdvice = error instanceof Failure && error.code === 401
    ? "sprayd has a new token. Open the link or scan the code in its terminal."
    : "This page cannot reach sprayd. Check the laptop and the Wi-Fi.";
  if (status) draw();
  else showHeadline("No contact", "alarm", lostAdvice);
}

/** Browsers grant this only to pages on localhost or HTTPS. */
function keepScreenOn() {
  if (!document.hidden) navigator.wakeLock?.request().catch(() => {});
}

startSound();
startLoad(send);
startPump(send, tell);
requireHold(byId("depot-here"), () => tell("move-depot"));
keepScreenOn();
document.addEventListener("visibilitychange", keepScreenOn);
setInterval(() => lostAdvice && draw(), 1000);
follow({ onJob, onStatus, onLost });
