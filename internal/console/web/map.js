// The map. Each kind of ground is one many-part line on a canvas, which keeps thousands of swaths quick.

import { placeOf } from "./alarm.js";
import { byId, find, icon, setText, showText } from "./dom.js";
import { area, duration, unitsName, volume } from "./format.js";
import { hazardLooks, listHazards, lookOf, showProfile } from "./hazards.js";
import { imageryLayer } from "./imagery.js";
import { ink, pattern } from "./patterns.js";
import { Tags, latLng } from "./tags.js";

const maxZoom = 22;
/** As on the printed plan, but for its green, which here means sprayed. */
const sortieColours = ["#0072b2", "#d55e00", "#6b4423", "#a3488c", "#b58900", "#3d9fd6", "#332288"];
/** @param {number} sortie */
const colourOf = (sortie) => sortieColours[(sortie - 1) % sortieColours.length];

const groundColours = {
  skipped: pattern("#ddd", (context) => { context.fillStyle = "#888"; context.fillRect(0, 0, 2, 8); }),
  sprayed: "#3fa66b",
  accepted: pattern("#a5dbb9", (context) => context.fillRect(3, 3, 2.5, 2.5)),
  unconfirmed: pattern("#ffc933", (context) => {
    context.lineWidth = 1.6;
    context.stroke(new Path2D("M-2 2l4-4M0 8l8-8M6 10l4-4"));
  }),
};

/**
 * @param {string} name
 * @param {boolean} shown
 */
function showKey(name, shown) {
  find(byId("legend"), `[data-key=${name}]`).hidden = !shown;
}

/**
 * Returns the part of a path between two distances along it.
 * @param {API.Line} path
 * @param {number} fromM
 * @param {number} toM
 */
function cut(path, fromM, toM) {
  /** @type {API.Line} */
  const part = [];
  let along = 0;
  for (let i = 1; i < path.length; i++) {
    const [a, b] = [path[i - 1], path[i]];
    const metres = L.latLng(a).distanceTo(b);
    /** @type {(m: number) => [number, number]} */
    const at = (m) => {
      const share = Math.min(Math.max((m - along) / metres, 0), 1);
      return [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];
    };
    if (metres > 0 && along <= toM && along + metres >= fromM) part.push(at(fromM), at(toM));
    along += metres;
  }
  return part;
}

/**
 * Leaflet takes any element for a marker. Its types know only of HTML ones.
 * @param {string} name
 */
const markerIcon = (name) => /** @type {HTMLElement} */ (/** @type {Element} */ (icon(`m-${name}`)));

export class Chart {
  #map = L.map("map", { zoomControl: false, attributionControl: false, zoomSnap: 0, maxZoom });
  #job;
  #bounds;
  /** @type {Pick<API.Plan, "sorties">} */
  #plan = { sorties: [] };
  #edition = 0; // counts the plans
  #browsed = 0; // the index of the sortie that is shown in full
  #touched = false; // the operator has moved the map, so it no longer fits itself
  #wholeJob = true;
  /** @type {Record<string, L.Polyline>} */
  #lines = {};
  /** @type {Record<string, L.Marker>} */
  #markers = {};
  #tags;
  /** @type {L.Control.Scale | undefined} */
  #scale;

  /** @param {API.Job} job */
  constructor(job) {
    this.#job = job;
    this.#tags = new Tags(this.#map, job);
    const rings = job.fields.flatMap((field) => field.rings);
    this.#bounds = L.latLngBounds(rings.flat());
    this.#fit();
    if (job.imagery) imageryLayer(job.imagery, maxZoom).addTo(this.#map);
    showText(byId("credit"), job.imagery?.credit);
    showKey("hole", rings.length > job.fields.length);
    for (const look of Object.keys(hazardLooks)) showKey(look, job.hazards.some((hazard) => lookOf(hazard) === look));
    byId("profile").open = job.hazards.length > 0 || job.height_basis === "elevation";
    this.#addLayers(rings);
    this.#addControls();
  }

  /**
   * From the bottom up. What changes often has a canvas of its own.
   * @param {API.Line[]} rings
   */
  #addLayers(rings) {
    const canvas = () => L.canvas({ padding: 0.2 });
    const [below, ground, above, live] = [canvas(), canvas(), canvas(), canvas()];
    /** @type {(shape: API.Line[], renderer: L.Renderer, style: L.PolylineOptions) => L.Polygon} */
    const polygon = (shape, renderer, style) =>
      L.polygon(shape, { renderer, interactive: false, color: ink, ...style }).addTo(this.#map);
    /** @type {(name: string, renderer: L.Renderer, style: L.PolylineOptions) => void} */
    const line = (name, renderer, style) => {
      this.#lines[name] = L.polyline([], { renderer, interactive: false, lineCap: "butt", smoothFactor: 0.5, ...style })
        .addTo(this.#map);
    };
    /** @type {L.PathOptions} */
    const hole = { weight: 1, fillColor: "#c9ccc8", fillOpacity: 1, fillRule: "nonzero" };
    // Holes go under the fields, since one field may lie in another's hole.
    polygon(this.#job.fields.flatMap((field) => field.rings.slice(1)), below, hole);
    for (const field of this.#job.fields) {
      polygon(field.rings, below, { stroke: false, fillColor: "#fffdf3", fillOpacity: this.#job.imagery ? 0.45 : 1 });
    }
    line("left", below, { color: "#bbb" }); // shows while there is no plan for it
    sortieColours.forEach((color, i) => line(`sortie${i}`, below, { color, opacity: 0.6 }));
    line("browsed", below, {});
    for (const [kind, color] of Object.entries(groundColours)) line(kind, ground, { color });
    line("gap", ground, { color: ink, weight: 5, lineCap: "square" });
    line("spill", ground, { color: "#b3101e", weight: 7, lineCap: "round", dashArray: "0 10" });
    polygon(rings, above, { weight: 1.5, fill: false });
    for (const [look, style] of Object.entries(hazardLooks)) {
      for (const hazard of this.#job.hazards.filter((each) => lookOf(each) === look)) {
        polygon(hazard.rings, above, { weight: 1.5, fillOpacity: 1, smoothFactor: 0, ...style });
      }
    }
    line("casing", above, { color: "#fff", weight: 4.5, opacity: 0.8 });
    line("low", above, { color: ink, weight: 2 });
    line("high", above, { color: ink, weight: 2, dashArray: "8 6" });
    line("track", live, { color: "#c2008f", lineCap: "round", dashArray: "0 5" });
    line("outlineCasing", live, { color: ink });
    line("outline", live, { color: "#fff" });
    this.#map.on("zoomend", () => this.#rescale());
    this.#map.on("moveend", () => this.#showTags());
    this.#rescale();
  }

  #addControls() {
    const touch = () => { this.#touched = true; };
    for (const event of ["pointerdown", "wheel", "keydown"]) {
      byId("map").addEventListener(event, touch, { passive: true });
    }
    byId("zoom-in").onclick = () => { touch(); this.#map.zoomIn(); };
    byId("zoom-out").onclick = () => { touch(); this.#map.zoomOut(); };
    byId("zoom-fit").onclick = () => {
      this.#wholeJob = this.#touched || !this.#wholeJob;
      this.#touched = false;
      this.#fit();
    };
    byId("sortie-before").onclick = () => this.#browse(this.#browsed - 1);
    byId("sortie-after").onclick = () => this.#browse(this.#browsed + 1);
    new ResizeObserver(() => {
      this.#map.invalidateSize();
      if (!this.#touched) this.#fit();
      this.#showProfile();
    }).observe(byId("map"));
    byId("profile").ontoggle = () => this.#showProfile();
    this.showUnits();
  }

  #fit() {
    const sortie = !this.#wholeJob && this.#plan.sorties[this.#browsed];
    const bounds = sortie ? L.latLngBounds([sortie.spray, sortie.low, sortie.high].flat(2)) : this.#bounds;
    this.#map.fitBounds(bounds, { paddingTopLeft: [24, 20], paddingBottomRight: [60, 24], animate: false });
  }

  /** Swaths are drawn at their true width. */
  #rescale() {
    const map = this.#map;
    const centre = map.project(this.#bounds.getCenter());
    const swathPx = this.#job.swath_m * 100 / map.unproject(centre).distanceTo(map.unproject(centre.add([100, 0])));
    /** @type {(name: string, weight: number) => L.Polyline} */
    const weigh = (name, weight) => this.#lines[name].setStyle({ weight });
    for (const kind of Object.keys(groundColours)) weigh(kind, swathPx + 0.6);
    sortieColours.forEach((_, i) => weigh(`sortie${i}`, Math.min(swathPx * 0.22, 1.8)));
    weigh("left", Math.min(swathPx * 0.15, 1));
    weigh("browsed", Math.min(Math.max(swathPx * 0.4, 1.2), 4));
    weigh("track", Math.min(Math.max(swathPx * 0.3, 1.8), 3));
    weigh("outline", Math.max(swathPx, 4));
    weigh("outlineCasing", Math.max(swathPx, 4) + 7);
  }

  #showTags() {
    const { sorties } = this.#plan;
    const fixtures = "#zoom, #credit, .leaflet-control-scale, .marker.depot, .marker.distress";
    this.#tags.show({
      crossings: sorties[this.#browsed]?.crossings ?? [],
      sorties: sorties.slice(Math.max(this.#browsed - 3, 0)).map((s) => ({ ...s, colour: colourOf(s.sortie) })),
      obstructions: [...byId("chart").querySelectorAll(fixtures)],
    });
  }

  #showProfile() {
    showProfile(this.#job, this.#plan.sorties[this.#browsed], this.#edition);
  }

  /**
   * Puts a marker at a {lat, lon}, or takes it away.
   * @param {string} name
   * @param {API.Place | null | undefined} at
   * @param {number} sizePx
   */
  #mark(name, at, sizePx, zIndexOffset = 0) {
    this.#markers[name] ??= L.marker([0, 0], {
      icon: L.divIcon({ html: markerIcon(name), className: `marker ${name}`, iconSize: [sizePx, sizePx] }),
      interactive: false, keyboard: false, zIndexOffset,
    });
    return at ? this.#markers[name].setLatLng(latLng(at)).addTo(this.#map) : this.#markers[name].remove();
  }

  /** @param {number} index */
  #browse(index) {
    const { sorties } = this.#plan;
    const sortie = sorties[index];
    this.#browsed = index;
    this.#lines.browsed.setLatLngs(sortie?.spray ?? []);
    this.#lines.low.setLatLngs(sortie?.low ?? []);
    this.#lines.high.setLatLngs(sortie?.high ?? []);
    this.#lines.casing.setLatLngs(sortie ? [...sortie.low, ...sortie.high] : []);
    byId("browse").hidden = !sortie;
    byId("sortie-before").disabled = index === 0;
    byId("sortie-after").disabled = index >= sorties.length - 1;
    if (sortie) {
      this.#lines.browsed.setStyle({ color: colourOf(sortie.sortie) });
      setText(byId("browse-name"), `Route of sortie ${sortie.sortie}`);
      const facts = [area(sortie.area_m2), volume(sortie.load_l), duration(sortie.flight_s)];
      setText(byId("browse-facts"), facts.join(" · "));
    }
    showKey("crossing", Boolean(sortie?.crossings.length));
    listHazards(this.#job, sortie);
    this.#showProfile();
    if (!this.#touched) this.#fit();
    this.#showTags();
  }

  showUnits() {
    this.#scale?.remove();
    this.#scale = L.control.scale({ metric: unitsName() !== "us", imperial: unitsName() === "us" }).addTo(this.#map);
    this.#browse(this.#browsed);
  }

  /** @param {API.Plan} plan */
  showPlan(plan) {
    this.#plan = plan;
    this.#edition++;
    this.#bounds.extend(latLng(plan.depot));
    // A way round a hazard may lead far from the fields.
    for (const at of plan.sorties.flatMap(({ high }) => high.flat())) this.#bounds.extend(at);
    this.#mark("depot", plan.depot, 24);
    sortieColours.forEach((colour, i) => this.#lines[`sortie${i}`].setLatLngs(
      plan.sorties.filter(({ sortie }) => colourOf(sortie) === colour).flatMap(({ spray }) => spray)));
    this.#browse(0);
  }

  /** @param {API.Ground} ground */
  showGround({ patches, off_target: spills, track }) {
    // The pump's lag leaves a sliver at many a swath's start; marks for those would hide the gaps that matter.
    const shown = patches.filter((patch) => patch.ground !== "gap" || patch.to_m - patch.from_m >= 1);
    for (const kind of [...Object.keys(groundColours), "left", "gap"]) {
      const paths = shown.filter((patch) => patch.ground === kind).map((patch) => patch.path);
      this.#lines[kind].setLatLngs(paths);
      if (kind !== "sprayed" && kind !== "left") showKey(kind, paths.length > 0);
    }
    this.#lines.spill.setLatLngs(spills);
    this.#lines.track.setLatLngs(track);
    showKey("spill", spills.length > 0);
  }

  /** @param {API.Status} status */
  showStatus({ aircraft, breakpoint, dry_point: dry, alarm }) {
    const distress = placeOf(alarm);
    const isNews = distress && !this.#markers.distress?.getElement();
    this.#mark("distress", distress, 56, 1500);
    if (isNews) this.showDistress();
    this.#mark("breakpoint", breakpoint, 22, 500);
    this.#mark("dry", dry, 24, 500);
    const marker = this.#mark("aircraft", aircraft?.at, 36, 2000);
    const arrow = marker.getElement()?.querySelector("svg");
    if (aircraft && arrow) arrow.style.rotate = `${aircraft.heading_deg}deg`;
    // The daemon's track comes with the ground, now and then. This carries it up to the aircraft.
    const { track } = this.#lines;
    if (aircraft?.armed) {
      const at = latLng(aircraft.at);
      const last = /** @type {L.LatLng[]} */ (track.getLatLngs()).at(-1);
      if (!last || last.distanceTo(at) >= 1) track.addLatLng(at);
    }
    showKey("track", !track.isEmpty());
    showKey("breakpoint", Boolean(breakpoint));
    showKey("dry", Boolean(dry));
    showKey("distress", Boolean(distress));
  }

  /** Puts the place of the alarm in the middle, and keeps it there. */
  showDistress() {
    this.#touched = true;
    this.#map.invalidateSize().panTo(this.#markers.distress.getLatLng(), { animate: false });
  }

  /**
   * Outlines a path between two distances along it.
   * @param {API.Line} path
   * @param {number} fromM
   * @param {number} toM
   */
  outline(path, fromM, toM) {
    const part = cut(path, fromM, toM);
    this.#lines.outline.setLatLngs(part);
    this.#lines.outlineCasing.setLatLngs(part);
    if (part.length > 0 && !this.#map.getBounds().intersects(L.latLngBounds(part))) this.#map.panTo(part[0]);
  }

  clearOutline() {
    this.outline([], 0, 0);
  }

  /** @param {(at: L.LatLng) => void} handle */
  onTap(handle) {
    this.#map.on("click", (event) => handle(event.latlng));
  }

  /**
   * Returns the index of the path that passes nearest to a place.
   * @param {L.LatLng} at
   * @param {API.Line[]} paths
   */
  nearest(at, paths) {
    /** @param {L.LatLngExpression} place */
    const project = (place) => this.#map.project(place);
    const distances = paths.map((path) => Math.min(...path.slice(1).map((end, i) =>
      L.LineUtil.pointToSegmentDistance(project(at), project(path[i]), project(end)))));
    return distances.indexOf(Math.min(...distances));
  }
}
