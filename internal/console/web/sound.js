// Sounds, for an operator whose eyes are on the aircraft.

import { byId, preference, setText } from "./dom.js";

const tunes = {
  returning: [784, 659, 523], // falling
  landed: [523, 784], // rising
  alarm: [1320, 880, 1320, 880, 1320, 880],
  distress: [1568, 1175, 1568, 1175, 1568, 1175, 1568, 1175, 1568, 1175],
};
const noteS = 0.18;
const alarmRepeatMs = 10000, distressRepeatMs = 3000;

const chosen = preference("sound");
const wanted = () => chosen.get() !== "off";
/** @type {AudioContext | undefined} */
let audio;
/** @type {{state: API.State, airborne: boolean, alarm?: string} | undefined} */
let before;
let alarmedAt = -Infinity;
/** The timer that repeats the sound for an aircraft in distress; 0 once it is silenced. */
let siren = 0;
let inDistress = false;

/** @param {keyof typeof tunes} name */
function play(name) {
  if (!audio || (!wanted() && name !== "distress")) return;
  navigator.vibrate?.(tunes[name].flatMap(() => [120, 60]));
  for (const [i, hertz] of tunes[name].entries()) {
    const start = audio.currentTime + i * noteS;
    const tone = new OscillatorNode(audio, { type: "square", frequency: hertz });
    tone.connect(new GainNode(audio, { gain: 0.25 })).connect(audio.destination);
    tone.start(start);
    tone.stop(start + noteS * 0.85);
  }
}

/** A browser lets a page sound only once it has been touched. */
function unlock() {
  audio ??= new AudioContext();
  audio.resume();
  label();
}

function label() {
  setText(byId("sound"), !wanted() ? "Sound is off" : audio ? "Sound is on" : "Tap for sound");
  setText(byId("alarm-sound"), audio ? "Silence" : "Tap for sound");
  byId("alarm-sound").hidden = !siren;
}

/** Before the page was touched nothing has sounded, so that first tap only lets it. */
export function silenceDistress() {
  if (!audio) return;
  clearInterval(siren);
  siren = 0;
  label();
}

/** @param {boolean} distress */
function soundDistress(distress) {
  if (distress === inDistress) return;
  inDistress = distress;
  clearInterval(siren);
  siren = distress ? setInterval(play, distressRepeatMs, "distress") : 0;
  if (distress) play("distress");
  label();
}

export function startSound() {
  byId("sound").onclick = () => {
    chosen.set(wanted() && audio ? "off" : "on");
    unlock();
    play("landed");
  };
  document.addEventListener("click", unlock);
  label();
}

/**
 * Sounds what has changed since the last call. Distress, and lost contact in flight, keep sounding.
 * @param {View} view
 */
export function soundChanges({ status, stale, airborne }) {
  const alarm = status.notices.findLast((notice) => notice.level === "alarm");
  const now = { state: status.state, airborne, alarm: alarm?.time };
  const newAlarm = before && now.alarm && now.alarm !== before.alarm;
  soundDistress(Boolean(status.alarm));
  if (status.alarm) {
    // No other tune may follow: an aircraft that is down has not landed.
  } else if (newAlarm || (stale && airborne && performance.now() - alarmedAt > alarmRepeatMs)) {
    alarmedAt = performance.now();
    play("alarm");
  } else if (before && now.state === "returning" && before.state !== "returning") {
    play("returning");
  } else if (before?.airborne && !airborne) {
    play("landed");
  }
  before = now;
}
