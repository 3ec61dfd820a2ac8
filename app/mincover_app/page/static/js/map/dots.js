// The points that are in sight, sorted by kind, and how large they can be drawn.

import { clamp } from "./projection.js";

const CELL_PIXELS = 16;
const INK = 0.2; // the share of the ground among the dots that they may fill
const RADII = [0.6, 4.5];

export class Dots {
  #table;
  #x;
  #y;
  #batches = new Map();

  /** `table` is the scene's sites or places. Copies in its `order` are read straight through. */
  constructor(table, kinds) {
    this.#table = table;
    [this.#x, this.#y] = [table.planeX, table.planeY].map((column) =>
      Float64Array.from(table.order, (position) => column[position]),
    );
    const batch = (length) => ({
      count: 0,
      addresses: new Int32Array(length),
      sizes: new Float32Array(length).fill(1),
    });
    for (const kind of kinds) this.#batches.set(kind, batch(table.order.length));
  }

  batchOf(kind) {
    return this.#batches.get(kind);
  }

  /** Fills the batches, and gives the radius that suits the crowd. `kinds` is by position. */
  gather(viewport, raster, kinds) {
    const [xs, ys, { order, sizes }] = [this.#x, this.#y, this.#table];
    const ratio = raster.width / viewport.width;
    const [scale, cell] = [viewport.scale * ratio, CELL_PIXELS * ratio];
    const [west, north] = viewport.toPlane(0, 0);
    const columns = Math.ceil(raster.width / cell);
    const isTaken = new Uint8Array(columns * Math.ceil(raster.height / cell));
    const batches = []; // by kind, from -1
    for (const [kind, batch] of this.#batches) (batches[kind + 1] = batch).count = 0;
    let inSight = 0;
    for (let at = 0; at < xs.length; at++) {
      const left = (xs[at] - west) * scale;
      const top = (north - ys[at]) * scale;
      const address = raster.address(left, top);
      if (address < 0) continue;
      const batch = batches[(kinds ? kinds[order[at]] : 0) + 1];
      if (sizes) batch.sizes[batch.count] = sizes[order[at]];
      batch.addresses[batch.count++] = address;
      isTaken[((top / cell) | 0) * columns + ((left / cell) | 0)] = 1;
      inSight++;
    }
    const ground = isTaken.reduce((sum, taken) => sum + taken, 0) * CELL_PIXELS ** 2;
    return clamp(Math.sqrt((INK * ground) / (Math.PI * inSight)) || RADII[1], ...RADII);
  }
}
