// Draws a scene. The many small things go into a raster, and the few large ones over it.

import { colourOf, FONT } from "../theme.js";
import { Dots } from "./dots.js";
import { gridLines } from "./grid.js";
import { pixelOf, Raster, SHAPES } from "./raster.js";
import { COVERED, LEFT_OUT, UNPLANNED, UNREACHED } from "./scene.js";

/** Each state has a shape as well as a colour. The later ones lie on top. */
export const PLACE_LOOKS = [
  { state: UNPLANNED, colour: "map-other", shape: "disc", least: 0 },
  { state: COVERED, colour: "map-covered", shape: "disc", least: 0 },
  { state: LEFT_OUT, colour: "map-left-out", shape: "diamond", least: 0 },
  { state: UNREACHED, colour: "map-unreached", shape: "cross", least: 3 },
];
const COLOURS = ["ground", "grid", "reach", "other", "covered", "left-out", "unreached"];
const MOST_OUTLINES = 150; // More reaches than these are shown as one shaded area.
// Names are written where they hide little: of a few sites, or of more if their reaches are large.
const [FEW_NAMES, MOST_NAMES, NAMED_REACH_PIXELS] = [12, 60, 22];
const NAME_LETTERS = 24;
const MOST_PIXEL_RATIO = 2;
const MOST_FINE_PLACES = 10_000;

export class Painter {
  #canvas;
  #context;
  #scene;
  #viewport;
  #raster;
  #places;
  #sites;
  #colours;
  #pixels;

  constructor(canvas, scene, viewport) {
    [this.#canvas, this.#scene, this.#viewport] = [canvas, scene, viewport];
    // Each frame starts from pixels in memory, which a canvas on the graphics card would wait for.
    this.#context = canvas.getContext("2d", { alpha: false, willReadFrequently: true });
    this.#sites = !scene.sitesArePlaces && new Dots(scene.sites);
    this.readPlan();
    this.readColours();
  }

  readPlan() {
    this.#places = new Dots(this.#scene.places, this.#scene.states);
  }

  readColours() {
    const names = [...COLOURS.map((name) => `map-${name}`), "text", "muted"];
    this.#colours = Object.fromEntries(names.map((name) => [name, colourOf(name)]));
    this.#pixels = Object.fromEntries(names.map((name) => [name, pixelOf(colourOf(name))]));
  }

  /** `pointed` is { spot, linked }: what the user points at, and the sites that serve it. */
  paint(pointed, isMoving) {
    const ratio = this.#fitCanvas(isMoving);
    const { reaches, sites } = this.#chosenInView();
    const isCrowded = reaches.length > MOST_OUTLINES;
    this.#raster.clear(this.#pixels["map-ground"]);
    if (isCrowded) this.#shade(reaches, ratio);
    const dotRadius = this.#paintDots(ratio);
    if (isCrowded) this.#stampSites(sites, dotRadius, ratio);
    this.#raster.copyTo(this.#context);

    this.#context.setTransform(ratio, 0, 0, ratio, 0, 0);
    Object.assign(this.#context, { font: FONT, lineJoin: "round", textBaseline: "middle" });
    this.#paintGrid();
    if (!isCrowded) {
      this.#paintReaches(reaches, "map-covered", 1);
      const radius = Math.min(Math.max(dotRadius + 2, 3.5), 6);
      for (const site of sites) this.#paintSite(site, radius);
      const areLarge = reaches.some(
        (reach) => reach.height * this.#viewport.scale >= NAMED_REACH_PIXELS,
      );
      if (sites.length <= (areLarge ? MOST_NAMES : FEW_NAMES)) this.#paintNames(sites, radius);
    }
    if (pointed) this.#paintPointed(pointed);
  }

  /** A large map gives up a fine screen's extra pixels while it moves, to keep up. */
  #fitCanvas(isMoving) {
    const isRough = isMoving && this.#scene.states.length > MOST_FINE_PLACES;
    const ratio = Math.min(devicePixelRatio, isRough ? 1 : MOST_PIXEL_RATIO);
    const { width: cssWidth, height: cssHeight } = this.#viewport;
    const [width, height] = [cssWidth, cssHeight].map((side) => Math.round(side * ratio));
    if (this.#raster?.width !== width || this.#raster.height !== height) {
      Object.assign(this.#canvas, { width, height });
      this.#raster = new Raster(width, height);
    }
    return ratio;
  }

  #chosenInView() {
    const viewport = this.#viewport;
    const [[left, top], [right, bottom]] = [
      viewport.toPlane(0, 0),
      viewport.toPlane(viewport.width, viewport.height),
    ];
    const { edges } = this.#scene.projection;
    const [reaches, sites, { scale }] = [[], [], viewport];
    for (const { position, reach, x, y, isExisting } of this.#scene.chosen.values()) {
      const wraps = edges && Math.abs(reach.x) + reach.width > edges.right;
      const isAcross = wraps || (reach.x + reach.width >= left && reach.x - reach.width <= right);
      const isLevel = reach.y + reach.height >= bottom && reach.y - reach.height <= top;
      if (isAcross && isLevel && !this.#scene.geometry.listed) reaches.push(reach);
      if (x >= left && x <= right && y >= bottom && y <= top)
        sites.push({ position, isExisting, pixel: [(x - left) * scale, (top - y) * scale] });
    }
    return { reaches, sites };
  }

  #shade(reaches, ratio) {
    const [scale, pixel] = [this.#viewport.scale * ratio, this.#pixels["map-reach"]];
    const [west, north] = this.#viewport.toPlane(0, 0);
    for (const { x, y, width, height } of reaches) {
      const [left, top] = [(x - west) * scale, (north - y) * scale];
      this.#raster.ellipse(left, top, width * scale, height * scale, pixel);
    }
  }

  #paintDots(ratio) {
    const [raster, pixels] = [this.#raster, this.#pixels];
    if (this.#sites) {
      const radius = this.#sites.gather(this.#viewport, raster);
      for (const batch of this.#sites.batches)
        raster.dots(batch, SHAPES.square, radius * ratio, pixels["map-other"]);
    }
    const radius = this.#places.gather(this.#viewport, raster);
    for (const { state, colour, shape, least } of PLACE_LOOKS)
      for (const batch of this.#places.batches.filter(({ kind }) => kind === state)) {
        const size = Math.max(radius * batch.size, least) * ratio;
        raster.dots(batch, SHAPES[shape], size, pixels[colour]);
      }
    return radius;
  }

  #stampSites(sites, dotRadius, ratio) {
    const address = ({ pixel }) => this.#raster.address(pixel[0] * ratio, pixel[1] * ratio);
    for (const isExisting of [false, true]) {
      const own = sites.filter((site) => site.isExisting === isExisting);
      const batch = { count: own.length, addresses: new Int32Array(own.map(address)) };
      const shape = isExisting ? SHAPES.square : SHAPES.disc;
      this.#raster.dots(batch, shape, (dotRadius + 0.8) * ratio, this.#pixels.text);
    }
  }

  #paintGrid() {
    const context = this.#context;
    const { width, height } = this.#viewport;
    const lines = gridLines(this.#scene.projection, this.#viewport);
    Object.assign(context, { strokeStyle: this.#colours["map-grid"], lineWidth: 1 });
    context.beginPath();
    for (const { pixels } of lines) trace(context, pixels);
    context.stroke();
    for (const { axis, pixels, text } of lines) {
      const [left, top] = entryOf(pixels, axis, this.#scene.projection.edges);
      const isClear = axis ? top > 30 && top < height - 50 : left > 50 && left < width - 110;
      const corner = axis ? [Math.max(left, 0) + 5, top - 8] : [left + 4, Math.max(top, 0) + 11];
      if (isClear) this.#write(text, ...corner, "muted");
    }
  }

  #paintReaches(reaches, colour, lineWidth) {
    const [context, viewport] = [this.#context, this.#viewport];
    const { edges } = this.#scene.projection;
    context.save();
    if (edges) {
      const [left, top] = viewport.toPixels(edges.left, edges.top);
      const [right, bottom] = viewport.toPixels(edges.right, edges.bottom);
      context.beginPath();
      context.rect(left, top, right - left, bottom - top);
      context.clip();
    }
    const ink = this.#colours[colour];
    Object.assign(context, { fillStyle: ink, strokeStyle: ink, lineWidth });
    const tint = this.#tintOf(reaches);
    for (const reach of reaches) {
      const [area, border] = this.#pathsOf(reach);
      context.globalAlpha = tint;
      context.fill(area);
      context.globalAlpha = 0.6;
      context.stroke(border);
    }
    context.restore();
  }

  #pathsOf({ x, y, width, outlines }) {
    const [viewport, area, border] = [this.#viewport, new Path2D(), new Path2D()];
    if (!outlines) {
      area.arc(...viewport.toPixels(x, y), width * viewport.scale, 0, 2 * Math.PI);
      return [area, area];
    }
    for (const outline of outlines()) {
      const pixels = outline.map(({ point }) => viewport.toPixels(...point));
      trace(area, pixels);
      outline.forEach(({ isInner }, at) => {
        if (at === 0 || (isInner && outline[at - 1].isInner)) border.moveTo(...pixels[at]);
        else border.lineTo(...pixels[at]);
      });
    }
    return [area, border];
  }

  /** Faint enough that many reaches over each other do not hide the dots. */
  #tintOf(reaches) {
    const { width, height, scale } = this.#viewport;
    const shareOfView = (reach) =>
      Math.min((Math.PI * reach.width * reach.height * scale ** 2) / (width * height), 1);
    const layers = reaches.reduce((sum, reach) => sum + shareOfView(reach), 0);
    return 0.08 / Math.max(layers, 1);
  }

  #paintSite({ pixel: [left, top], isExisting }, radius) {
    const context = this.#context;
    const { text, "map-ground": ground } = this.#colours;
    Object.assign(context, { fillStyle: text, strokeStyle: ground, lineWidth: 1.5 });
    context.beginPath();
    if (isExisting) {
      Object.assign(context, { fillStyle: ground, strokeStyle: text, lineWidth: 2.5 });
      context.rect(left - radius, top - radius, 2 * radius, 2 * radius);
    } else context.arc(left, top, radius, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }

  /** Each name that has room, beside its site. */
  #paintNames(sites, radius) {
    const boxAt = ([left, top], width) => ({ left, right: left + width, top });
    const taken = sites.map(({ pixel: [left, top] }) => boxAt([left - radius, top], 2 * radius));
    const isFree = ({ left, right, top }) =>
      left > 0 &&
      right < this.#viewport.width &&
      taken.every((box) => box.right < left || box.left > right || Math.abs(box.top - top) > 13);
    for (const { position, pixel } of sites) {
      const letters = [...String(this.#scene.sites.names[position])];
      const name = letters.slice(0, NAME_LETTERS).join("") + (letters[NAME_LETTERS] ? "…" : "");
      const { width } = this.#context.measureText(name);
      const sides = [radius + 3, -radius - 3 - width];
      const box = sides.map((side) => boxAt([pixel[0] + side, pixel[1]], width)).find(isFree);
      if (!box) continue;
      taken.push(box);
      this.#write(name, box.left, box.top, "text");
    }
  }

  #paintPointed({ spot, linked }) {
    const [context, scene] = [this.#context, this.#scene];
    const pixel = this.#viewport.toPixels(...scene.locate(spot));
    const reach = spot.isSite && scene.chosen.get(spot.position)?.reach;
    if (reach && !scene.geometry.listed) this.#paintReaches([reach], "text", 2);
    Object.assign(context, { strokeStyle: this.#colours.text, lineWidth: 1.5 });
    context.beginPath();
    for (const position of linked)
      trace(context, [pixel, this.#viewport.toPixels(...scene.locate({ isSite: true, position }))]);
    context.stroke();
    context.beginPath();
    context.arc(...pixel, 9, 0, 2 * Math.PI);
    context.stroke();
  }

  #write(text, left, top, colour) {
    const { [colour]: fillStyle, "map-ground": strokeStyle } = this.#colours;
    Object.assign(this.#context, { fillStyle, strokeStyle, lineWidth: 3 });
    this.#context.strokeText(text, left, top);
    this.#context.fillText(text, left, top);
  }
}

function trace(context, pixels) {
  pixels.forEach((pixel, at) => (at ? context.lineTo(...pixel) : context.moveTo(...pixel)));
}

/** Where a grid line is labelled: where it meets the top or the left of the view, or of the world. */
function entryOf(pixels, axis, worldEdges) {
  const depth = (pixel) => pixel[1 - axis];
  const isInside = (pixel) => depth(pixel) > 0.01;
  const at = pixels.findIndex((pixel) => isInside(pixel) !== isInside(pixels[0]));
  if (at < 0) return worldEdges ? pixels.at(axis ? 0 : -1) : [NaN, NaN];
  const [before, after] = [pixels[at - 1], pixels[at]];
  const share = depth(before) / (depth(before) - depth(after));
  return before.map((start, side) => start + share * (after[side] - start));
}
