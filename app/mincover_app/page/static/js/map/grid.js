// What gives the map its bearings: lines of latitude and longitude, or of x and y, and a scale.

import { numberText, roughText } from "../text.js";
import { clamp, METRES, wrapped } from "./projection.js";

const LINE_PIXELS = 110; // the least between two lines
const SCALE_PIXELS = 120; // the longest bar
const SAMPLES = 8;
const SEGMENTS = 48;
const WIDE_DEGREES = [10, 15, 30, 45, 90];

/** 1, 2 and 5 times a power of ten, from below `length` to above it. */
function roundLengths(length) {
  const ten = 10 ** Math.floor(Math.log10(length));
  return [1, 2, 5, 10].map((times) => times * ten);
}

/** A round distance, and its length on the map, true at the middle from west to east. */
export function scaleBar({ projection, geometry }, viewport) {
  const perPixel = projection.scaleAt(viewport.x, viewport.y) / viewport.scale;
  const ownUnit = geometry.unit ?? (projection.isSphere ? "km" : null);
  const [times, unit] = handyUnit(SCALE_PIXELS * perPixel, ownUnit);
  const longest = SCALE_PIXELS * perPixel * times;
  const length = roundLengths(longest).findLast((round) => round <= longest);
  const text = [numberText(length), unit].filter(Boolean).join(" ");
  return { text, pixels: length / times / perPixel };
}

export function distanceText(distance, ownUnit) {
  const [times, unit] = handyUnit(distance, ownUnit);
  return [roughText(distance * times, 3), unit].filter(Boolean).join(" ");
}

/** Metres or kilometres, whichever suits. Miles stay, and so does a plane's own unit. */
function handyUnit(distance, unit) {
  if (unit !== "m" && unit !== "km") return [1, unit];
  const handy = distance * METRES[unit] < 1000 ? "m" : "km";
  return [METRES[unit] / METRES[handy], handy];
}

/** Each line is { axis, text, pixels }, where axis 0 keeps its x or longitude. */
export function gridLines(projection, viewport) {
  const ranges = rangesInView(projection, viewport);
  return [0, 1].flatMap((axis) => {
    const [[low, high], [start, end]] = [ranges[axis], ranges[1 - axis]];
    const least = ((high - low) * LINE_PIXELS) / (axis ? viewport.height : viewport.width);
    const steps = projection.isSphere && least > 5 ? WIDE_DEGREES : roundLengths(least);
    const step = steps.find((round) => round >= least) ?? steps.at(-1);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 || 0 }, (_, line) => {
      const value = (first + line) * step;
      const pixels = Array.from({ length: SEGMENTS + 1 }, (_, segment) => {
        const along = start + ((end - start) * segment) / SEGMENTS;
        return viewport.toPixels(
          ...projection.project(...(axis ? [along, value] : [value, along])),
        );
      });
      return {
        axis,
        pixels,
        text: projection.isSphere ? degreesText(value, axis) : numberText(value),
      };
    });
  });
}

/** The least and greatest of each coordinate in view. Longitudes go on past the date line. */
function rangesInView(projection, viewport) {
  const { width, height } = viewport;
  const { edges } = projection;
  const [middle] = projection.invert(viewport.x, viewport.y);
  const samples = Array.from({ length: (SAMPLES + 1) ** 2 }, (_, at) => {
    const [column, row] = [at % (SAMPLES + 1), Math.floor(at / (SAMPLES + 1))];
    const [x, y] = viewport.toPlane((width * column) / SAMPLES, (height * row) / SAMPLES);
    if (edges) return projection.invert(clamp(x, edges.left + 1e-6, edges.right - 1e-6), y);
    const [east, north] = projection.invert(x, y);
    return [projection.isSphere ? middle + wrapped(east - middle) : east, north];
  });
  if (projection.isSphere && !edges)
    for (const pole of [-90, 90]) {
      const [left, top] = viewport.toPixels(...projection.project(0, pole));
      if (left > 0 && left < width && top > 0 && top < height)
        samples.push([middle - 180, pole], [middle + 180, pole]);
    }
  return [0, 1].map((axis) => {
    const values = samples.map((sample) => sample[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
}

function degreesText(value, axis) {
  const degrees = Number((axis ? value : wrapped(value)).toFixed(9));
  const side = degrees % 180 === 0 ? "" : ["EW", "NS"][axis][Number(degrees < 0)];
  return `${numberText(Math.abs(degrees))}°${side}`;
}
