// The optional picture under the map.

import { address } from "./api.js";

/**
 * A browser opens only six connections to a server. Tiles that wait on a poor internet link
 * must not take them all, or Pause and Return would queue behind them.
 */
const atOnce = 2;

/**
 * @param {API.Imagery} imagery
 * @param {number} maxZoom
 * @returns {L.GridLayer}
 */
export function imageryLayer({ min_zoom: minNativeZoom, max_zoom: maxNativeZoom }, maxZoom) {
  /** @type {{image: HTMLImageElement, at: L.Coords, done: L.DoneCallback}[]} */
  const waiting = [];
  let running = 0;

  async function work() {
    running++;
    while (waiting.length > 0) {
      const [{ image, at, done }] = waiting.splice(0, 1);
      if (!image.isConnected) continue; // the map has moved on
      try {
        const response = await fetch(address(`tiles/${at.z}/${at.x}/${at.y}`));
        if (response.status !== 200) continue;
        image.src = URL.createObjectURL(await response.blob());
        await image.decode().finally(() => URL.revokeObjectURL(image.src));
        done(undefined, image);
      } catch {
        // The plain background shows instead.
      }
    }
    running--;
  }

  class Layer extends L.GridLayer {
    /**
     * @param {L.Coords} at
     * @param {L.DoneCallback} done
     */
    createTile(at, done) {
      const image = Object.assign(new Image(), { alt: "" });
      waiting.push({ image, at, done });
      queueMicrotask(() => running < atOnce && work());
      return image;
    }
  }
  // Far above the coarsest tiles it would take thousands to fill the screen.
  return new Layer({ minNativeZoom, maxNativeZoom, minZoom: Math.max(minNativeZoom - 2, 0), maxZoom });
}
