// Points in batches that look alike, and how large they can be drawn.

import { clamp } from "./projection.js";

const CELL_PIXELS = 16;
const INK = 0.2; // the share of the ground among the dots that they may fill
const RADII = [0.6, 4.5];

export class Dots {
  /** Each is { kind, size, x, y }, and after `gather` has `count` of `addresses` in sight. */
  batches = [];

  /** `table` is the scene's sites or places, and `kinds` has a number for each if they differ. */
  constructor({ planeX, planeY, order, sizes }, kinds) {
    for (const [kind, ofKind] of Map.groupBy(order, (position) => kinds?.[position]))
      for (const [size, positions] of Map.groupBy(ofKind, (position) => sizes?.[position] ?? 1)) {
        const [x, y] = [planeX, planeY].map((column) =>
          new Float64Array(positions).map((position) => column[position]),
        );
        this.batches.push({ kind, size, x, y, count: 0, addresses: new Int32Array(x.length) });
      }
    this.batches.sort((a, b) => b.size - a.size); // Small dots lie on large ones.
  }

  /** Finds the dots that are in sight, and gives the radius that suits their crowd. */
  gather(viewport, raster) {
    const ratio = raster.width / viewport.width;
    const [scale, cellsPerPixel] = [viewport.scale * ratio, 1 / (CELL_PIXELS * ratio)];
    const [west, north] = viewport.toPlane(0, 0);
    const [columns, rows] = [raster.width, raster.height].map((side) =>
      Math.ceil(side * cellsPerPixel),
    );
    const isTaken = new Uint8Array(columns * rows);
    let inSight = 0;
    for (const batch of this.batches) {
      const { x, y, addresses } = batch;
      let count = 0;
      for (let at = 0; at < x.length; at++) {
        const left = (x[at] - west) * scale;
        const top = (north - y[at]) * scale;
        const address = raster.address(left, top);
        if (address < 0) continue;
        addresses[count++] = address;
        const cell = ((top * cellsPerPixel) | 0) * columns + ((left * cellsPerPixel) | 0);
        if (cell >= 0 && cell < isTaken.length) isTaken[cell] = 1;
      }
      inSight += batch.count = count;
    }
    const ground = isTaken.reduce((sum, taken) => sum + taken, 0) * CELL_PIXELS ** 2;
    return clamp(Math.sqrt((INK * ground) / (Math.PI * inSight)) || RADII[1], ...RADII);
  }
}
