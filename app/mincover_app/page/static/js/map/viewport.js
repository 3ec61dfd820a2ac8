// Which part of the plane is in view. Pixels are the style sheet's, from the top left corner.

import { clamp } from "./projection.js";

const MARGIN = 16;
const MOST_ZOOM = 2 ** 22; // from the whole world down to a house

export class Viewport {
  width = 0;
  height = 0;
  /** 1 shows everything. */
  zoom = 1;
  #bounds;

  constructor(bounds) {
    this.#bounds = bounds;
    this.showAll();
  }

  /** Pixels for each unit of the plane. */
  get scale() {
    const { left, right, bottom, top } = this.#bounds;
    const fitting = (pixels, extent) => Math.max(pixels - 2 * MARGIN, 1) / extent;
    const whole = Math.min(fitting(this.width, right - left), fitting(this.height, top - bottom));
    return this.zoom * whole;
  }

  toPixels(x, y) {
    const { scale } = this;
    return [this.width / 2 + (x - this.x) * scale, this.height / 2 - (y - this.y) * scale];
  }

  toPlane(left, top) {
    const { scale } = this;
    return [this.x + (left - this.width / 2) / scale, this.y - (top - this.height / 2) / scale];
  }

  showAll() {
    const { left, right, bottom, top } = this.#bounds;
    this.zoom = 1;
    this.centre((left + right) / 2, (bottom + top) / 2);
  }

  /** The middle stays among the points, so that they cannot be lost. */
  centre(x, y) {
    const { left, right, bottom, top } = this.#bounds;
    [this.x, this.y] = [clamp(x, left, right), clamp(y, bottom, top)];
  }

  /** Moves the picture by so many pixels. */
  drag(right, down) {
    this.centre(this.x - right / this.scale, this.y + down / this.scale);
  }

  /** What lies under the pixel stays there. */
  magnify(factor, left = this.width / 2, top = this.height / 2) {
    const held = this.toPlane(left, top);
    this.zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    const [movedLeft, movedTop] = this.toPixels(...held);
    this.drag(left - movedLeft, top - movedTop);
    if (this.zoom === 1 && factor < 1) this.showAll();
  }
}
