// What the map knows: where sites and places lie on the plane, and what the open plan makes of them.
// A spot is { isSite, position }, with the position in the input's order.

import { folded } from "../table.js";
import { clamp, projectionOf } from "./projection.js";

/** A place's state. The first three are the service's, and the last holds while there is no plan. */
export const [UNREACHED, LEFT_OUT, COVERED, UNPLANNED] = [-1, 0, 1, 2];
const BANDS = 1024;
const SIZES = [0.6, 1.8]; // of a place's dot by its value, as multiples of the usual one
const SIZE_STEPS = 5; // for each multiple, since dots of one size are drawn together
const AT_THE_RADIUS = 1 + 1e-9;

export class Scene {
  /** By position: the chosen sites, each { position, radius, x, y, reach, isExisting }. */
  chosen = new Map();
  #foldedNames = new Map();

  constructor({ geometry, sets, elements }) {
    const isSame = (column) => sets[column].every((item, at) => item === elements[column][at]);
    this.sitesArePlaces =
      sets.names.length === elements.names.length && ["x", "y", "names"].every(isSame);
    // Where the file listed what covers what, a radius is no distance on the map.
    this.geometry = geometry.listed ? { ...geometry, radius: null } : geometry;
    this.projection = projectionOf(geometry, this.sitesArePlaces ? [elements] : [sets, elements]);
    this.places = { ...elements, ...onPlane(elements, this.projection) };
    this.places.sizes = sizesOf(elements.values);
    const plane = this.sitesArePlaces ? this.places : onPlane(sets, this.projection);
    this.sites = { ...sets, planeX: plane.planeX, planeY: plane.planeY, order: plane.order };
    this.setPlan(null, []);
  }

  /** `plan` is the service's map of a cover. Without one, `unreached` may name some places. */
  setPlan(plan, unreached) {
    const { sites, places, projection } = this;
    const named = new Set(unreached);
    this.plan = plan;
    this.states = Int8Array.from(
      plan?.covered ?? places.names.map((name) => (named.has(name) ? UNREACHED : UNPLANNED)),
    );
    const existing = new Set(plan?.existing);
    this.chosen = new Map(
      plan?.sets.map((position, at) => {
        const radius = plan.reach[at];
        const reach = projection.reach(sites.x[position], sites.y[position], radius);
        const [x, y] = this.locate({ isSite: true, position });
        return [position, { position, radius, reach, x, y, isExisting: existing.has(position) }];
      }),
    );
  }

  tableOf({ isSite }) {
    return isSite ? this.sites : this.places;
  }

  locate(spot) {
    const { planeX, planeY } = this.tableOf(spot);
    return [planeX[spot.position], planeY[spot.position]];
  }

  /** All points on the plane, with room for a reach where that is not most of the picture. */
  get bounds() {
    const bounds = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
    for (const { planeX, planeY } of [this.sites, this.places])
      planeX.forEach((x, at) => {
        [bounds.left, bounds.right] = [Math.min(bounds.left, x), Math.max(bounds.right, x)];
        bounds.bottom = Math.min(bounds.bottom, planeY[at]);
        bounds.top = Math.max(bounds.top, planeY[at]);
      });
    const { left, right, bottom, top } = bounds;
    const extent = Math.max(right - left, top - bottom);
    const { height } = this.projection.reach(
      this.sites.x[0],
      this.sites.y[0],
      this.geometry.radius,
    );
    const room = extent ? Math.min(height || extent / 20, extent / 2) : height || 1e-3;
    return { left: left - room, right: right + room, bottom: bottom - room, top: top + room };
  }

  distance(site, place) {
    const { sites, places } = this;
    return this.projection.distance(sites.x[site], sites.y[site], places.x[place], places.y[place]);
  }

  /** The chosen sites that reach a place, the nearest first, each { position, distance }. */
  serversOf(place) {
    if (this.geometry.listed) return [];
    return [...this.chosen.values()]
      .filter((site) => this.#reaches(site, place))
      .map(({ position }) => ({ position, distance: this.distance(position, place) }))
      .sort((a, b) => a.distance - b.distance);
  }

  /** The positions of the places that a chosen site reaches. */
  servedBy(position) {
    const site = this.chosen.get(position);
    const served = [];
    for (let place = 0; place < this.states.length; place++)
      if (this.#reaches(site, place)) served.push(place);
    return served;
  }

  #reaches({ position, radius, reach }, place) {
    if (this.geometry.listed) return this.plan.nearest[place] === position;
    const isLevel = Math.abs(this.places.planeY[place] - reach.y) <= 1.01 * reach.height + 1e-12;
    return isLevel && this.distance(position, place) <= radius * AT_THE_RADIUS;
  }

  /** The spot nearest to a point of the plane. A chosen site lies on top, within `siteRadius`. */
  spotNear(x, y, radius, siteRadius) {
    const nearest = (isSite, within, isWanted = () => true) => {
      const { planeX, planeY } = this.tableOf({ isSite });
      let [found, least] = [null, within * within];
      for (let position = 0; position < planeX.length; position++) {
        const east = planeX[position] - x;
        const north = planeY[position] - y;
        const square = east * east + north * north;
        if (square < least && isWanted(position))
          [found, least] = [{ isSite, position, square }, square];
      }
      return found;
    };
    const onTop = nearest(true, siteRadius, (position) => this.chosen.has(position));
    const place = nearest(false, radius);
    const site = !this.sitesArePlaces && nearest(true, radius);
    return onTop ?? (site && !(place?.square <= site.square) ? site : this.asSeen(place));
  }

  /** The spot of that name, or else the first whose name holds the text. */
  spotNamed(text) {
    const wanted = folded(text);
    const kinds = this.sitesArePlaces ? [false] : [false, true];
    for (const matches of [(name) => name === wanted, (name) => name.includes(wanted)])
      for (const isSite of kinds) {
        const { names } = this.tableOf({ isSite });
        if (!this.#foldedNames.has(isSite))
          this.#foldedNames.set(
            isSite,
            names.map((name) => folded(String(name))),
          );
        const position = this.#foldedNames.get(isSite).findIndex(matches);
        if (position >= 0) return this.asSeen({ isSite, position });
      }
    return null;
  }

  /** Where each place is a site too, it shows as one just while it is chosen. */
  asSeen(spot) {
    return spot && this.sitesArePlaces ? { ...spot, isSite: this.chosen.has(spot.position) } : spot;
  }
}

/** `order` has the positions from south to north, in which dots are quickest to draw. */
function onPlane({ x, y }, { project }) {
  const [planeX, planeY] = [new Float64Array(x.length), new Float64Array(x.length)];
  for (let at = 0; at < x.length; at++) [planeX[at], planeY[at]] = project(x[at], y[at]);
  const low = planeY.reduce((a, b) => Math.min(a, b), Infinity);
  const height = planeY.reduce((a, b) => Math.max(a, b), low) - low || 1;
  const bands = Array.from({ length: BANDS + 1 }, () => []);
  planeY.forEach((value, at) => bands[Math.floor((BANDS * (value - low)) / height)].push(at));
  return { planeX, planeY, order: Int32Array.from(bands.flat()) };
}

/** A dot's area goes with its value. Null where all are alike. */
function sizesOf(values) {
  if (!values || values.every((value) => value === values[0])) return null;
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const size = (value) => clamp(Math.sqrt(value / mean), ...SIZES);
  return values.map((value) => Math.round(SIZE_STEPS * size(value)) / SIZE_STEPS);
}
