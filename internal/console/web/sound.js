// Sounds, for an operator whose eyes are on the aircraft.

import { byId, preference, setText } from "./dom.js";

const tunes = {
  returning: [784, 659, 523], // falling
  landed: [523, 784], // rising
  alarm: [1320, 880, 1320, 880, 1320, 880],
};
const noteS = 0.18;
const alarmRepeatMs = 10000;

const chosen = preference("sound");
const wanted = () => chosen.get() !== "off";
/** @type {AudioContext | undefined} */
let audio;
/** @type {{state: API.State, airborne: boolean, alarm?: string} | undefined} */
let before;
let alarmedAt = -Infinity;

/** @param {keyof typeof tunes} name */
function play(name) {
  if (!wanted() || !audio) return;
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
 * Sounds what has changed since the last call. Lost contact in flight keeps sounding.
 * @param {View} view
 */
export function soundChanges({ status, stale, airborne }) {
  const alarm = status.notices.findLast((notice) => notice.level === "alarm");
  const now = { state: status.state, airborne, alarm: alarm?.time };
  const newAlarm = before && now.alarm && now.alarm !== before.alarm;
  if (newAlarm || (stale && airborne && performance.now() - alarmedAt > alarmRepeatMs)) {
    alarmedAt = performance.now();
    play("alarm");
  } else if (before && now.state === "returning" && before.state !== "returning") {
    play("returning");
  } else if (before?.airborne && !airborne) {
    play("landed");
  }
  before = now;
}
