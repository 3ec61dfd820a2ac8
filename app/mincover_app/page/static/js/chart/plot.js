// What the charts have in common: a uPlot that fits its area, in the page's colours.

import uPlot from "../../vendor/uplot/uPlot.esm.js";
import { fill, h } from "../dom.js";
import { numberText } from "../text.js";
import { colourOf, FONT, onThemeChange } from "../theme.js";

// A function, so that each redraw picks up light or dark.
export const colour = (name) => () => colourOf(name);

export const AXIS = {
  font: FONT,
  stroke: colour("muted"),
  grid: { stroke: colour("grid"), width: 1 },
  ticks: { show: false },
  values: (_, ticks) => ticks.map(numberText),
};
export const VALUE_AXIS = {
  ...AXIS,
  space: 42,
  size: (_, labels) => 14 + 7 * Math.max(2, ...(labels ?? []).map((label) => label.length)),
};

export const legendKey = (kind, text) => h("span.key", h(`i.swatch.${kind}`), text);

export class Plot {
  #tip = h("div.tip", { hidden: true });
  #plot;

  constructor(area, signal) {
    this.area = area;
    const sizes = new ResizeObserver(() => area.clientWidth && this.#plot?.setSize(this.#size()));
    sizes.observe(area);
    onThemeChange(() => this.redraw(), signal);
    signal.addEventListener("abort", () => {
      sizes.disconnect();
      this.#plot?.destroy();
    });
  }

  create(options, columns) {
    this.#plot?.destroy();
    const shared = {
      ...this.#size(),
      padding: [10, 18, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    };
    this.#plot = new uPlot({ ...shared, ...options }, columns, this.area);
    this.#plot.over.append(this.#tip);
    return this.#plot;
  }

  setData(columns) {
    this.#plot.setData(columns);
  }

  redraw() {
    this.#plot?.redraw();
  }

  /** Shows `content` beside the cursor, or nothing. */
  tell(content) {
    this.#tip.hidden = !content;
    if (!content) return;
    const { left } = this.#plot.cursor;
    const width = fill(this.#tip, content).offsetWidth;
    const fitsRight = left + 12 + width < this.#plot.over.clientWidth;
    this.#tip.style.left = `${fitsRight ? left + 12 : Math.max(left - 12 - width, 0)}px`;
  }

  #size() {
    return { width: this.area.clientWidth, height: this.area.clientHeight };
  }
}
