// The banner for an aircraft that is stuck or down.

import { byId, setText } from "./dom.js";
import { sentence } from "./format.js";
import { silenceDistress } from "./sound.js";

/**
 * Returns the alarm's place. Latitude and longitude 0 mean that the aircraft gave none.
 * @param {API.Distress | null} alarm
 */
export const placeOf = (alarm) => alarm && (alarm.lat || alarm.lon) ? alarm : null;

async function copyPosition() {
  const position = byId("alarm-position");
  getSelection()?.selectAllChildren(position);
  // A phone opens the page without HTTPS, where only the older way exists.
  const copied = await navigator.clipboard?.writeText(position.textContent ?? "").then(() => true, () => false);
  setText(byId("alarm-copy"), copied || document.execCommand("copy") ? "Copied" : "Copy by hand");
}

/** @param {() => void} showOnMap */
export function startAlarm(showOnMap) {
  byId("alarm-copy").onclick = copyPosition;
  byId("alarm-map").onclick = () => {
    byId("map").scrollIntoView({ block: "nearest" });
    showOnMap();
  };
  byId("alarm-sound").onclick = silenceDistress;
}

/** @param {View} view */
export function showAlarm({ status: { alarm } }) {
  byId("alarm").hidden = !alarm;
  document.body.classList.toggle("distress", Boolean(alarm));
  const place = placeOf(alarm);
  const position = place ? `${place.lat.toFixed(6)}, ${place.lon.toFixed(6)}` : "Position unknown";
  if (byId("alarm-position").textContent !== position) setText(byId("alarm-copy"), "Copy position");
  setText(byId("alarm-position"), position);
  setText(byId("alarm-text"), sentence(alarm?.text ?? ""));
  byId("alarm-copy").hidden = byId("alarm-map").hidden = !place;
  if (alarm) document.title = "ALARM · sprayd";
}
