// A scene that can be moved and pointed at.

import { fill, h, setText } from "../dom.js";
import { onThemeChange } from "../theme.js";
import { followGestures } from "./gestures.js";
import { scaleBar } from "./grid.js";
import { Painter } from "./painter.js";
import { clamp } from "./projection.js";
import { Viewport } from "./viewport.js";
import { describe } from "./words.js";

const NEAR_PIXELS = { mouse: 12, finger: 22 };
const SITE_PIXELS = 7;
const FOUND_REACH_PIXELS = 70; // how large a reach is shown, around a spot that was looked for
const TIP_PIXELS = 14; // from the spot
const REST_MS = 200;
const KEYS =
  "Arrow keys move the map and point at its middle, plus and minus zoom, 0 shows everything, " +
  "and N and P go to the next and the previous chosen site.";

export class MapView {
  #canvas = h("canvas", { tabIndex: 0, role: "application", ariaLabel: `Map. ${KEYS}` });
  #tip = h("div.tip", { role: "status", hidden: true });
  #scale = h("div.scale");
  #scene;
  #viewport;
  #painter;
  #pointed = null;
  #frame = null;
  #rest = null; // the timer that ends a movement

  constructor(scene, signal) {
    const viewport = (this.#viewport = new Viewport(scene.bounds));
    [this.#scene, this.#painter] = [scene, new Painter(this.#canvas, scene, viewport)];
    const button = (sign, title, move) =>
      h(
        "button",
        { type: "button", title, ariaLabel: title, onclick: () => (move(), this.#move()) },
        sign,
      );
    const buttons = h(
      "div.zoom",
      button("+", "Zoom in", () => viewport.magnify(2)),
      button("−", "Zoom out", () => viewport.magnify(0.5)),
      button(h("i.whole"), "Show everything", () => viewport.showAll()),
    );
    const keys = h("p.keys", { ariaHidden: true }, KEYS);
    this.element = h("div.map", this.#canvas, h("i.sight"), keys, buttons, this.#scale, this.#tip);

    const on = {
      moved: () => this.#move(),
      pointed: (left, top, isFinger) => this.#pointNear(left, top, isFinger ? "finger" : "mouse"),
      left: () => this.#point(null),
      keyed: () => (
        this.#pointNear(viewport.width / 2, viewport.height / 2, "finger"),
        this.#move()
      ),
    };
    followGestures(this.#canvas, viewport, on, signal);
    this.#canvas.onkeydown = (event) => this.#onKey(event);
    const sizes = new ResizeObserver(([{ contentRect }]) => {
      [viewport.width, viewport.height] = [contentRect.width, contentRect.height];
      this.#paint();
    });
    sizes.observe(this.#canvas);
    onThemeChange(() => (this.#painter.readColours(), this.#draw()), signal);
    signal.addEventListener("abort", () => (sizes.disconnect(), cancelAnimationFrame(this.#frame)));
  }

  /** Call it when the scene has another plan. */
  refresh() {
    const spot = this.#pointed?.spot;
    this.#painter.readPlan();
    this.#pointed = null;
    this.#point(spot && this.#scene.asSeen(spot));
    this.#draw();
  }

  /** Brings a spot to the middle, near enough to tell it from its neighbours, and points at it. */
  visit(spot) {
    this.#point(spot);
    if (!spot) return;
    const [scene, viewport] = [this.#scene, this.#viewport];
    const radius = scene.plan?.reach[0] ?? scene.geometry.radius;
    const pixels = (radius / scene.projection.scaleAt(...scene.locate(spot))) * viewport.scale;
    if (pixels > 0 && pixels < FOUND_REACH_PIXELS) viewport.magnify(FOUND_REACH_PIXELS / pixels);
    viewport.centre(...scene.locate(spot));
    this.#draw();
  }

  #onKey({ key, altKey, ctrlKey, metaKey }) {
    if (key === "Escape") this.#point(null);
    const step = { n: 1, p: -1 }[key.toLowerCase()];
    const sites = [...this.#scene.chosen.keys()];
    if (!step || !sites.length || altKey || ctrlKey || metaKey) return;
    const { isSite, position } = this.#pointed?.spot ?? {};
    const at = isSite ? sites.indexOf(position) : -1;
    const next = at < 0 ? Math.min(step, 0) : (at + step) % sites.length;
    this.visit({ isSite: true, position: sites.at(next) });
  }

  #pointNear(left, top, pointer) {
    const viewport = this.#viewport;
    const radii = [NEAR_PIXELS[pointer], SITE_PIXELS].map((pixels) => pixels / viewport.scale);
    this.#point(this.#scene.spotNear(...viewport.toPlane(left, top), ...radii));
  }

  #point(spot) {
    const old = this.#pointed?.spot;
    if (old?.position === spot?.position && old?.isSite === spot?.isSite) return;
    const { name, lines, linked } = spot ? describe(this.#scene, spot) : { lines: [] };
    this.#pointed = spot && { spot, linked };
    fill(
      this.#tip,
      spot && h("strong", name),
      lines.map((line) => h("div", line)),
    );
    this.#draw();
  }

  #move() {
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => {
      this.#rest = null;
      this.#draw();
    }, REST_MS);
    this.#draw();
  }

  #draw() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      this.#paint();
    });
  }

  #paint() {
    const viewport = this.#viewport;
    if (viewport.width < 1 || viewport.height < 1) return;
    this.#painter.paint(this.#pointed, this.#rest !== null);
    const { text, pixels } = scaleBar(this.#scene, viewport);
    setText(this.#scale, text);
    this.#scale.style.width = `${pixels}px`;
    // While all of it shows, one finger scrolls the page.
    this.element.classList.toggle("zoomed", viewport.zoom > 1);
    this.#placeTip();
  }

  #placeTip() {
    const { width, height } = this.#viewport;
    const spot = this.#pointed?.spot;
    const [left, top] = spot ? this.#viewport.toPixels(...this.#scene.locate(spot)) : [];
    this.#tip.hidden = !(left >= 0 && left <= width && top >= 0 && top <= height);
    if (this.#tip.hidden) return;
    const { offsetWidth, offsetHeight } = this.#tip;
    const above = top - TIP_PIXELS - offsetHeight;
    const across = clamp(left - offsetWidth / 2, 0, Math.max(width - offsetWidth, 0));
    this.#tip.style.translate = `${Math.round(across)}px ${Math.round(above > 0 ? above : top + TIP_PIXELS)}px`;
  }
}
