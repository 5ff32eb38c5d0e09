// Fills that tell one thing on the map from another without colour.

import { make } from "./dom.js";

export const ink = "#111";

export const canvasContext = (size = 8) =>
  /** @type {CanvasRenderingContext2D} */ (make("canvas", { width: size, height: size }).getContext("2d"));

/**
 * @param {string} background
 * @param {(context: CanvasRenderingContext2D) => void} paint
 */
export function pattern(background, paint) {
  const context = canvasContext();
  context.fillStyle = background;
  context.fillRect(0, 0, 8, 8);
  context.fillStyle = ink;
  paint(context);
  // Leaflet hands a colour straight to the canvas, which takes a pattern too. Its types know only of strings.
  return /** @type {string} */ (/** @type {unknown} */ (context.createPattern(context.canvas, "repeat")));
}
