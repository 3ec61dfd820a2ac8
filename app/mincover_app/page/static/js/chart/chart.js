// Both bounds over time: of one job with its gap shaded, or of several laid over each other.

import uPlot from "../../vendor/uplot/uPlot.esm.js";
import { fill, h } from "../dom.js";
import { isMaximised, objectiveOf } from "../job/objective.js";
import { roundSecondsText, secondsText } from "../text.js";
import { AXIS, colour, legendKey, Plot, VALUE_AXIS } from "./plot.js";
import { columnsOf, costRange, timeRange, withTiesApart } from "./series.js";

export const RUN_COLOURS = 8;
const TIE_PIXELS = 3.5;
const MARGIN_PIXELS = 40; // above and below the lines

export class Chart {
  #keys = h("div.row");
  #names = h("div.row.small.names");
  #whole = h("input", { type: "checkbox", onchange: () => this.#draw() });
  #logTime = h("input", { type: "checkbox", checked: true, onchange: () => this.#draw() });
  #runs = [];
  #columns;
  #plot;
  #layout;
  #frame;

  constructor(signal) {
    const views = [
      h("label.check", this.#logTime, "Log time"),
      h("label.check", this.#whole, "Whole range"),
    ];
    const area = h("div.plot", { role: "img", ariaLabel: "Chart of both bounds over time" });
    this.#plot = new Plot(area, signal);
    this.element = h(
      "div.chart",
      h("div.spread.small", this.#keys, h("div.row.muted", views)),
      area,
      this.#names,
    );
    signal.addEventListener("abort", () => cancelAnimationFrame(this.#frame));
  }

  /** Each run is { points, end, job }, and among several also { colour, label }. */
  show(runs) {
    this.#runs = runs;
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    this.#columns = columnsOf(this.#runs);
    const [low, high] = costRange(this.#runs, this.#whole.checked);
    const height = Math.max(this.#plot.area.clientHeight - MARGIN_PIXELS, 1);
    const drawn = withTiesApart(this.#columns, (TIE_PIXELS * (high - low)) / height);
    const looks = this.#runs.map((run) => [run.colour, run.label, run.job.objective]);
    const layout = JSON.stringify([this.#logTime.checked, looks]);
    if (layout === this.#layout) return this.#plot.setData(drawn);
    this.#layout = layout;
    this.#showLegend();
    this.#plot.create(this.#options(), drawn);
  }

  get #isAlone() {
    return this.#runs.length === 1 && this.#runs[0].colour === undefined;
  }

  #showLegend() {
    const [best, bound] = this.#isAlone ? ["cost", "bound"] : ["solid", "dashed"];
    fill(
      this.#keys,
      legendKey(best, "Best cover"),
      this.#runs.length > 0 && legendKey(bound, objectiveOf(this.#runs[0].job).boundTitle),
      this.#isAlone && legendKey("gap", "The best possible lies here"),
    );
    this.#names.hidden = this.#isAlone;
    fill(
      this.#names,
      this.#runs.map((run) => run.label && legendKey(`run-${run.colour}`, run.label)),
    );
  }

  #options() {
    const costs = () => costRange(this.#runs, this.#whole.checked);
    const alone = this.#isAlone;
    const line = (name, more) => ({
      stroke: colour(name),
      width: 2,
      paths: uPlot.paths.stepped({ align: 1 }),
      points: { filter: this.#endOf, show: true, size: 7, fill: colour(name) },
      ...more,
    });
    const dashed = { width: 1.5, dash: [5, 4], points: { show: false } };
    const lines = this.#runs.flatMap(({ colour, job }) => {
      const [best, bound] = alone
        ? [line("cost"), line("bound")]
        : [line(`run-${colour}`), line(`run-${colour}`, dashed)];
      return isMaximised(job) ? [bound, best] : [best, bound]; // The upper line comes first.
    });
    return {
      series: [{}, ...lines],
      bands: alone ? [{ series: [1, 2], fill: colour("gap") }] : [],
      scales: {
        x: {
          time: false,
          distr: this.#logTime.checked ? 3 : 1,
          range: (plot) => timeRange(plot.data, costs(), this.#logTime.checked),
        },
        y: { range: costs },
      },
      axes: [
        {
          ...AXIS,
          size: 30,
          space: 70,
          values: (_, ticks) => ticks.map((tick) => (tick == null ? "" : roundSecondsText(tick))),
          ...(this.#logTime.checked && { splits: logTicks, filter: (_, ticks) => ticks }),
        },
        VALUE_AXIS,
      ],
      hooks: { setCursor: [(plot) => this.#plot.tell(this.#tipAt(plot))] },
    };
  }

  /** A dot marks where a job ended. Its line goes on, to be compared with longer ones. */
  #endOf = (plot, series) => {
    const end = plot.data[0].indexOf(this.#runs[(series - 1) >> 1]?.end);
    return plot.data[series][end] == null ? null : [end];
  };

  #tipAt(plot) {
    const { left } = plot.cursor;
    const time = plot.posToVal(left, "x");
    const index = left >= 0 ? plot.data[0].findLastIndex((moment) => moment <= time) : -1;
    if (index < 0) return null;
    const rows = this.#runs.map((run, position) => {
      const [upper, lower] = [1, 2].map((offset) => this.#columns[2 * position + offset]?.[index]);
      if ((upper ?? lower) == null) return null;
      const { title, bestText, boundText, gapText } = objectiveOf(run.job);
      const bounds = { lower_bound: lower, upper_bound: upper, unit: run.job.unit };
      const found = `${title.toLowerCase()} ${bestText(bounds)}`;
      const figures = `${found}, bound ${boundText(bounds)}, gap ${gapText(bounds)}`;
      return run.label
        ? legendKey(`run-${run.colour}`, `${run.label}: ${figures}`)
        : h("div", figures);
    });
    return [h("strong", `At ${secondsText(time)}`), rows];
  }
}

/** Times that people think in, as many as there is room for. */
function logTicks(plot, _, start, end) {
  const round = [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 10, 60, 600, 3600, 36_000];
  const between = [3e-5, 3e-4, 3e-3, 0.03, 0.3, 3, 30, 180, 1800, 10_800];
  const inView = (ticks) =>
    ticks.filter((tick) => tick >= start && tick <= end).sort((a, b) => a - b);
  const all = inView([...round, ...between]);
  return all.length * 80 <= plot.width ? all : inView(round);
}
