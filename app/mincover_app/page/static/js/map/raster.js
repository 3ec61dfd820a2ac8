// Pixels that are written one by one. A canvas takes some microseconds for each shape that it is
// asked to draw, which is too slow for 100,000 of them in a frame. Sizes are in device pixels.

const LARGEST_DOT = 20; // its radius
const BORDER = 2 * (LARGEST_DOT + 1); // around the picture, so that no dot needs clipping
const RADIUS_STEPS = 4; // in a pixel
const SHORT_ROW = 48; // A loop fills so many pixels sooner than a call does.

/** How far inside a shape of that radius a point is. */
export const SHAPES = {
  disc: (x, y, radius) => radius - Math.hypot(x, y),
  diamond: (x, y, radius) => (1.3 * radius - Math.abs(x) - Math.abs(y)) * Math.SQRT1_2,
  square: (x, y, radius) => 0.85 * radius - Math.max(Math.abs(x), Math.abs(y)),
  cross(x, y, radius) {
    const fromBar = Math.abs(Math.abs(x) - Math.abs(y)) * Math.SQRT1_2;
    return Math.min(Math.max(0.3 * radius, 0.7) - fromBar, 1.25 * radius - Math.hypot(x, y));
  },
};

/** A colour such as "#2c55dd" as a pixel. */
export function pixelOf(colour) {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  context.fillStyle = colour;
  context.fillRect(0, 0, 1, 1);
  return new Int32Array(context.getImageData(0, 0, 1, 1).data.buffer)[0];
}

export class Raster {
  #image;
  #pixels;
  #stride;
  #stamps = new Map();

  constructor(width, height) {
    [this.width, this.height] = [width, height];
    this.#stride = width + 2 * BORDER;
    this.#image = new ImageData(this.#stride, height + 2 * BORDER);
    this.#pixels = new Int32Array(this.#image.data.buffer);
  }

  clear(pixel) {
    this.#pixels.fill(pixel);
  }

  copyTo(context) {
    context.putImageData(this.#image, -BORDER, -BORDER, BORDER, BORDER, this.width, this.height);
  }

  /** Where a dot goes, for `dots`. It is -1 for one that is out of sight. */
  address(left, top) {
    const isInSight =
      left > -LARGEST_DOT &&
      left < this.width + LARGEST_DOT &&
      top > -LARGEST_DOT &&
      top < this.height + LARGEST_DOT;
    return isInSight ? ((top + BORDER) | 0) * this.#stride + ((left + BORDER) | 0) : -1;
  }

  /** A dot at each of the first `count` of `addresses`. */
  dots({ count, addresses }, shape, radius, pixel) {
    const pixels = this.#pixels;
    const stamps = this.#stamps.get(shape) ?? this.#stamps.set(shape, []).get(shape);
    const steps = Math.round(Math.min(radius, LARGEST_DOT / 1.3) * RADIUS_STEPS);
    const { solid, edge } = (stamps[steps] ??= this.#stamp(shape, steps / RADIUS_STEPS));
    // Two of a pixel's four bytes are mixed in one multiplication.
    const even = pixel & 0xff00ff;
    const odd = (pixel >>> 8) & 0xff00ff;
    for (let dot = 0; dot < count; dot++) {
      const address = addresses[dot];
      for (let at = 0; at < solid.length; at++) pixels[address + solid[at]] = pixel;
      for (let at = 0; at < edge.length; at += 2) {
        const old = pixels[address + edge[at]];
        const share = edge[at + 1];
        const mixedEven = Math.imul(even, share) + Math.imul(old & 0xff00ff, 256 - share);
        const mixedOdd = Math.imul(odd, share) + Math.imul((old >>> 8) & 0xff00ff, 256 - share);
        pixels[address + edge[at]] = ((mixedEven >>> 8) & 0xff00ff) | (mixedOdd & 0xff00ff00);
      }
    }
  }

  ellipse(left, top, halfWidth, halfHeight, pixel) {
    const [pixels, { width, height }] = [this.#pixels, this];
    const last = Math.min(top + halfHeight, height - 1);
    for (let row = Math.max(Math.ceil(top - halfHeight), 0); row <= last; row++) {
      const up = (row - top) / halfHeight;
      const half = halfWidth * Math.sqrt(Math.max(1 - up * up, 0));
      const start = (row + BORDER) * this.#stride + BORDER;
      const first = start + ((Math.min(Math.max(left - half, 0), width) + 0.5) | 0);
      const end = start + ((Math.min(Math.max(left + half, 0), width) + 0.5) | 0);
      if (end - first > SHORT_ROW) pixels.fill(pixel, first, end);
      else for (let at = first; at < end; at++) pixels[at] = pixel;
    }
  }

  /** The offsets of a shape's pixels. Each one of its `edge` is followed by its share of 256. */
  #stamp(shape, radius) {
    const [solid, edge] = [[], []];
    for (let y = -LARGEST_DOT; y <= LARGEST_DOT; y++)
      for (let x = -LARGEST_DOT; x <= LARGEST_DOT; x++) {
        const share = shape(x, y, radius) + 0.5;
        const offset = y * this.#stride + x;
        if (share > 0.9) solid.push(offset);
        else if (share > 0.1) edge.push(offset, Math.round(256 * share));
      }
    return { solid: Int32Array.from(solid), edge: Int32Array.from(edge) };
  }
}
