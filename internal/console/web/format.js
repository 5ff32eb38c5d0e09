// Quantities in the operator's units. The API is metric; the daemon supplies the table of units.

import { preference } from "./dom.js";

const chosen = preference("units");
/** @type {API.Job} */
let job;

/** @param {API.Job} next */
export function useJob(next) {
  job = next;
}

export const unitsName = () => (chosen.get() ?? job.units) === "us" ? "us" : "metric";
export const switchUnits = () => chosen.set(unitsName() === "us" ? "metric" : "us");
/** @param {API.Quantity} kind */
export const unit = (kind) => job.unit_systems[unitsName()][kind];

/**
 * @param {API.Quantity} kind
 * @param {number} metric
 */
function quantity(kind, metric, decimals = unit(kind).decimals) {
  const { size, symbol } = unit(kind);
  return `${(metric / size).toFixed(decimals)}\u00a0${symbol}`;
}

/** @param {number} litres */
export const volume = (litres) => quantity("volume", litres);
/** @param {number} litresPerMinute */
export const flow = (litresPerMinute) => `${quantity("volume", litresPerMinute, 2)}/min`;
/**
 * Reads a typed volume, or gives NaN. It takes a decimal comma too.
 * @param {string} typed
 */
export function litresOf(typed) {
  const text = typed.trim().replace(",", ".");
  return /^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) * unit("volume").size : NaN;
}
/** @param {number} metres */
export const length = (metres) => quantity("length", metres);
/** @param {number} metres */
export const height = (metres) => quantity("length", Math.max(0, metres), unitsName() === "us" ? 0 : 1);
/**
 * A height for a label, without a decimal that says nothing. NaN is unknown.
 * @param {number} metres
 */
export const roundHeight = (metres) => height(metres).replace(".0", "").replace("NaN", "?");
/** @param {number} metresPerSecond */
export const speed = (metresPerSecond) => quantity("speed", metresPerSecond);

/**
 * A patch too small for hectares or acres comes in square metres or feet.
 * @param {number} squareMetres
 */
export function area(squareMetres) {
  if (squareMetres === 0 || squareMetres >= unit("area").size / 20) return quantity("area", squareMetres);
  const { size, symbol } = unit("length");
  return `${Math.ceil(squareMetres / size ** 2)}\u00a0${symbol}²`;
}

/**
 * Rounds down, so that 100 % means all of it.
 * @param {number} value
 */
export const percent = (value) => `${Math.floor(value + 1e-6)}\u00a0%`;

/** @param {number} number */
const twoDigits = (number) => String(number).padStart(2, "0");

/** @param {number | null} seconds */
export function countdown(seconds) {
  if (seconds === null) return "–";
  const whole = Math.max(0, Math.round(seconds));
  return `${Math.floor(whole / 60)}:${twoDigits(whole % 60)}`;
}

/** @param {number | null} seconds */
export function duration(seconds) {
  if (seconds === null) return "–";
  if (seconds < 60) return `${Math.round(seconds)}\u00a0s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes}\u00a0min` : `${Math.floor(minutes / 60)}\u00a0h\u00a0${twoDigits(minutes % 60)}`;
}

/** @param {string} time */
export const clock = (time) => new Date(time).toLocaleTimeString([], { hourCycle: "h23" });

/** @type {(number: number, noun: string) => string} */
export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/**
 * Makes a sentence of the daemon's text. In US units it adds gallons and acres beside litres and hectares.
 * It leaves lengths alone: they are often values to type into the autopilot.
 * @param {string} text
 */
export function sentence(text) {
  const capital = text.charAt(0).toUpperCase() + text.slice(1);
  if (!job || unitsName() !== "us") return capital;
  return capital.replace(/(\d+(?:\.\d+)?) (L|ha)\b(?!\/)/g, (metric, number, symbol) =>
    `${symbol === "L" ? volume(Number(number)) : area(Number(number) * 1e4)} (${metric})`);
}
