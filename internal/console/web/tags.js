// The words on the map. They are put down in their order of importance, and none covers another.

import { make } from "./dom.js";
import { roundHeight } from "./format.js";
import { factOf, hazardLooks, lookOf } from "./hazards.js";
import { canvasContext, ink } from "./patterns.js";

// These were chosen by eye.
const halfHeightPx = 10, mostHazardNames = 30, mostNumbers = 12, longestName = 22;
/** Within this, one label serves equal crossings of one hazard. */
const sameHeightsPx = 60;
/** Where a label may stand from its point. */
const sides = [[0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0]];
const gapsPx = [10, 32];

const ruler = canvasContext();

/** @param {API.Place} place */
export const latLng = ({ lat, lon }) => L.latLng(lat, lon);

/** @type {(middle: L.Point, half: L.PointExpression) => L.Bounds} */
const around = (middle, half) => L.bounds(middle.subtract(half), middle.add(half));

/**
 * The end of a name is kept, since it often holds the number that tells one tree from the next.
 * @param {string} name
 */
function short(name) {
  const letters = [...name];
  if (letters.length <= longestName) return name;
  return [...letters.slice(0, longestName - 7), "…", ...letters.slice(-6)].join("");
}

export class Tags {
  #map;
  #job;
  #layer = L.layerGroup();
  /** @type {L.Bounds[]} */
  #taken = [];
  /** @type {L.Point[]} */
  #edges = []; // of large hazards, which only a hazard's name that has no other place covers

  /**
   * @param {L.Map} map
   * @param {API.Job} job
   */
  constructor(map, job) {
    this.#map = map;
    this.#job = job;
    this.#layer.addTo(map);
  }

  /**
   * @param {object} on what is on the map
   * @param {API.Crossing[]} on.crossings
   * @param {(API.Sortie & {colour: string})[]} on.sorties
   * @param {Element[]} on.obstructions elements that no label may lie under
   */
  show({ crossings, sorties, obstructions }) {
    const frame = this.#map.getContainer();
    const { x, y } = frame.getBoundingClientRect();
    ruler.font = `700 13px ${getComputedStyle(frame).fontFamily}`;
    this.#layer.clearLayers();
    this.#taken = obstructions.map((element) => element.getBoundingClientRect())
      .map((box) => L.bounds([box.left - x, box.top - y], [box.right - x, box.bottom - y]));
    this.#edges = [];
    this.#markCrossings(crossings);
    this.#nameHazards(crossings);
    for (const { name, label, rings } of this.#job.fields) {
      const box = L.latLngBounds(rings[0]);
      const acrossPx = this.#pixel(box.getSouthWest()).distanceTo(this.#pixel(box.getNorthEast()));
      if (acrossPx <= 9 * Math.min(name.length, 16) + 30) continue;
      [0, -30, 30].some((shift) => this.#put(this.#pixel(latLng(label)).add([shift, 0]), name, "field"));
    }
    for (const { sortie, spray, colour } of sorties.slice(0, mostNumbers)) {
      spray.slice(spray.length >> 1).some((swath) =>
        this.#put(this.#pixel(L.latLngBounds(swath).getCenter()), String(sortie), "number", colour));
    }
  }

  /** @param {L.LatLngExpression} at */
  #pixel(at) {
    return this.#map.latLngToContainerPoint(at);
  }

  /** @type {(at: L.Point, html: HTMLElement, className: string) => void} */
  #add(at, html, className) {
    const icon = L.divIcon({ html, className, iconSize: [0, 0] });
    const options = { icon, interactive: false, keyboard: false, zIndexOffset: -1000 };
    L.marker(this.#map.containerPointToLatLng(at), options).addTo(this.#layer);
  }

  /** @type {(text: string, look: string) => L.Point} */
  #halfSize(text, look) {
    const half = ruler.measureText(text).width / 2;
    if (look === "field") return L.point(Math.min(half * 11 / 13 + 4, 76), halfHeightPx - 2);
    return look === "number" ? L.point(half + 11, 13) : L.point(half + 6, halfHeightPx);
  }

  /**
   * Puts a label round a point, if there is room.
   * @type {(at: L.Point, text: string, look: string, colour?: string) => boolean}
   */
  #put(at, text, look, colour = "") {
    const room = around(at, this.#halfSize(text, look));
    const inView = L.bounds([0, 0], this.#map.getSize()).contains(room);
    if (!inView || this.#taken.some((other) => other.overlaps(room))) return false;
    if (this.#edges.some((point) => room.contains(point))) return false;
    this.#taken.push(room);
    const html = make("span", {}, text);
    html.style.setProperty("--colour", colour);
    this.#add(at, html, `tag ${look}`);
    return true;
  }

  /**
   * Puts a label near one of the points, with a line to it from so many pixels out.
   * @type {(points: L.Point[], radiusPx: number, text: string, look: string, colour: string) => boolean}
   */
  #putNear(points, radiusPx, text, look, colour) {
    const half = this.#halfSize(text, look);
    return gapsPx.some((gapPx) => points.some((at) => sides.some(([x, y]) => {
      const way = L.point(x, y).divideBy(Math.hypot(x, y));
      const corner = at.add(way.multiplyBy(radiusPx + gapPx));
      const middle = corner.add([x * half.x, y * half.y]);
      // Right above or below its point, a label may slide in from the side.
      const slid = Math.min(Math.max(middle.x, half.x + 1), this.#map.getSize().x - half.x - 1);
      if (x === 0 && Math.abs(slid - middle.x) < half.x) middle.x = slid;
      if (!this.#put(middle, text, look, colour)) return false;
      const ends = [at.add(way.multiplyBy(radiusPx)), corner.add([3 * x, 3 * y])];
      L.polyline(ends.map((end) => this.#map.containerPointToLatLng(end)),
        { color: colour, weight: 1.2, interactive: false }).addTo(this.#layer);
      return true;
    })));
  }

  /**
   * Every crossing gets its mark. The lowest of each hazard get their heights first.
   * @param {API.Crossing[]} crossings
   */
  #markCrossings(crossings) {
    const marks = crossings.toSorted((a, b) => (a.above_ground_m ?? 0) - (b.above_ground_m ?? 0))
      .map((c) => ({ hazard: c.hazard, at: this.#pixel(latLng(c.at)), text: roundHeight(c.above_ground_m ?? NaN) }));
    for (const { at } of marks) {
      this.#add(at, make("i"), "crossing");
      this.#taken.push(around(at, [5, 5]));
    }
    const lowest = marks.filter((mark) => mark === marks.find(({ hazard }) => hazard === mark.hazard));
    /** @type {typeof marks} */
    const written = [];
    for (const mark of new Set([...lowest, ...marks])) {
      // A label serves the crossings that lie under the same mark, and equal ones nearby.
      const served = written.some(({ hazard, text, at }) =>
        hazard === mark.hazard && at.distanceTo(mark.at) < (text === mark.text ? sameHeightsPx : 5));
      if (!served && this.#putNear([mark.at], 0, mark.text, "height", ink)) written.push(mark);
    }
  }

  /**
   * No-fly zones come first, then what the sortie crosses, then the tallest.
   * @param {API.Crossing[]} crossings
   */
  #nameHazards(crossings) {
    const crossed = new Set(crossings.map(({ hazard }) => this.#job.hazards[hazard]));
    /** @param {API.Hazard} hazard */
    const rank = (hazard) => hazard.kind === "no-fly" ? 2 : Number(crossed.has(hazard));
    const view = this.#map.getBounds();
    const shown = this.#job.hazards
      .filter(({ rings }) => rings.length > 0 && view.intersects(L.latLngBounds(rings.flat())))
      .sort((a, b) => rank(b) - rank(a) || (b.height_m ?? 0) - (a.height_m ?? 0))
      .slice(0, mostHazardNames)
      .map((hazard) => ({ hazard, ...this.#anchors(hazard) }));
    // A small hazard would vanish under a label.
    for (const { points, radiusPx } of shown) {
      if (radiusPx > 0) this.#taken.push(around(points[0], [radiusPx, radiusPx]));
    }
    const edges = shown.flatMap(({ edge }) => edge);
    for (const { hazard, points, radiusPx } of shown) {
      const text = `${short(hazard.name)}, ${factOf(hazard)}`;
      for (this.#edges of [edges, []]) {
        if (this.#putNear(points, radiusPx, text, "hazard", hazardLooks[lookOf(hazard)].color)) break;
      }
    }
    this.#edges = edges;
  }

  /**
   * Returns where a hazard's name may hang: a small one's middle, or the points in view along a large one's edge.
   * @param {API.Hazard} hazard
   */
  #anchors({ label, rings }) {
    const smallPx = 50, stepPx = 20, mostSteps = 400, mostPoints = 30;
    const edge = rings[0].map((at) => this.#pixel(at));
    const size = L.bounds(edge).getSize();
    const acrossPx = Math.max(size.x, size.y);
    if (acrossPx < smallPx) {
      return { points: [this.#pixel(latLng(label))], radiusPx: Math.max(acrossPx / 2, 2), edge: [] };
    }
    const points = edge.flatMap((from, i) => {
      const along = edge[(i + 1) % edge.length].subtract(from);
      const steps = Math.min(Math.ceil(along.distanceTo([0, 0]) / stepPx), mostSteps);
      return Array.from({ length: steps }, (_, step) => from.add(along.multiplyBy(step / steps)));
    });
    const frame = L.bounds([0, 0], this.#map.getSize());
    const inView = points.filter((at) => frame.contains(at))
      .sort((a, b) => a.distanceTo(frame.getCenter()) - b.distanceTo(frame.getCenter()));
    const every = Math.ceil(inView.length / mostPoints);
    return { points: inView.filter((_, i) => i % every === 0), radiusPx: 0, edge: inView };
  }
}
