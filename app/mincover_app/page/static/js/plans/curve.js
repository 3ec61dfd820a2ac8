// The most covered value, or the radius, against the budget. A click or a key opens a point's plan.

import { AXIS, colour, legendKey, Plot, VALUE_AXIS } from "../chart/plot.js";
import { card, fill, h, redraw, setText } from "../dom.js";
import { coverageOf } from "../job/objective.js";
import { plainTable } from "../table.js";
import {
  boundText,
  counted,
  numberText,
  portionText,
  radiusText,
  titled,
  upperBoundText,
  withUnit,
} from "../text.js";
import { countsSets, hasRadius, isProved, limitOf } from "./plan.js";
import { gainOf, pointText, proofText, stepAt } from "./worth.js";

const DOTTED_POINTS = 80; // More dots than these would run together.
const BRIEF = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -5, PageUp: 5 };

export class CurveCard {
  #area = h("div.plot", { role: "slider", tabIndex: 0, ariaLabel: "Point of the curve" });
  #marker = h("i.marker", { hidden: true });
  #keys = h("div.row.small");
  #headline = h("strong");
  #worth = h("span.muted");
  #back = h("button", { type: "button" }, "Show the job's own answer");
  #table = h("div.points");
  #fold = h("details", h("summary", "The curve as a table"), this.#table);
  #plot;
  #layout;
  #job;
  #plans;
  #say;

  constructor(say, signal) {
    this.#say = say;
    this.#plot = new Plot(this.#area, signal);
    this.#area.onkeydown = (event) => this.#onKey(event);
    this.#fold.ontoggle = () => this.#showTable();
    this.#back.onclick = () => (this.#area.focus(), this.#plans.choose(null));
    this.element = card(
      null,
      h("div.spread", h("h2", "The trade-off"), this.#keys),
      this.#area,
      h("div.spread", h("p.heading.worth", this.#headline, this.#worth), this.#back),
      this.#fold,
    );
    this.element.classList.add("curve");
    this.element.hidden = true;
  }

  show(job, plans) {
    [this.#job, this.#plans] = [job, plans];
    const { items, open } = plans;
    this.element.hidden = items.length === 0;
    if (this.element.hidden) return;
    const isOpenQuestion = !items.every(isProved);
    const isOfRadii = hasRadius(items[0]);
    fill(
      this.#keys,
      legendKey("cost", isOfRadii ? radiusTitle(job) : coverageOf(job).title),
      isOpenQuestion && legendKey("bound", isOfRadii ? "Lower bound" : "Upper bound"),
    );
    this.#draw(isOpenQuestion);
    const [headline, worth] = this.#words().map(this.#say);
    setText(this.#headline, headline);
    setText(this.#worth, worth);
    this.#back.hidden = open === null;
    Object.assign(this.#area, {
      ariaValueMin: 1,
      ariaValueMax: items.length,
      ariaValueNow: (this.#current ?? items.length - 1) + 1,
      ariaValueText: `${headline} ${worth}`,
    });
    this.#showTable();
  }

  /** The open point, or else the one that is as good and as dear as the job's own answer. */
  get #current() {
    const { cost, covered_value: covered, objective_value: best } = this.#job;
    const own = this.#plans.items.findIndex(
      (point) =>
        point.cost === cost && point.covered_value === covered && (point.radius ?? best) === best,
    );
    return this.#plans.open ?? (own < 0 ? null : own);
  }

  #words() {
    const [{ items, open, areFinal }, total] = [this.#plans, this.#job.total_value];
    const invitation = "Click a point, or use the arrow keys, to open its plan.";
    if (this.#current === null)
      return [`${counted(items.length, "point")}${areFinal ? "" : " so far"}.`, invitation];
    const [point, step] = [items[this.#current], stepAt(items, this.#current, total)];
    const worth = [proofText(point), step, open === null && invitation];
    return [`${pointText(point, total)}.`, worth.filter(Boolean).join(" ")];
  }

  #draw(isOpenQuestion) {
    const { items } = this.#plans;
    const columns = [
      items.map(limitOf),
      items.map((point) => (isOpenQuestion ? point.bound : null)),
      items.map((point) => point.objective_value),
    ];
    const layout = JSON.stringify([countsSets(items[0]), items.length > DOTTED_POINTS]);
    if (layout === this.#layout) return this.#plot.setData(columns);
    this.#layout = layout;
    const plot = this.#plot.create(this.#options(countsSets(items[0])), columns);
    plot.over.append(this.#marker);
    this.#area.onclick = ({ clientX }) =>
      this.#plans.choose(plot.posToIdx(clientX - plot.over.getBoundingClientRect().left));
  }

  #options(isBySets) {
    const dots = { show: this.#plans.items.length <= DOTTED_POINTS, size: 7, fill: colour("cost") };
    const wholeSteps = [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((ten) => [ten, 2 * ten, 5 * ten]);
    return {
      series: [
        {},
        { stroke: colour("bound"), width: 1.5, points: { show: false } },
        { stroke: colour("cost"), fill: colour("gap"), width: 2, points: dots },
      ],
      scales: {
        x: { time: false, range: (_, low, high) => [Math.min(low, 0), high || 1] },
        y: { range: (_, low, high) => [0, 1.04 * high || 1] },
      },
      axes: [
        {
          ...AXIS,
          size: 26,
          space: 40 + 6 * numberText(limitOf(this.#plans.items.at(-1))).length,
          label: isBySets ? this.#say(`Number of ${this.#plans.items[0].noun}s`) : "Budget",
          labelFont: AXIS.font,
          labelSize: 20,
          ...(isBySets && { incrs: wholeSteps }),
        },
        { ...VALUE_AXIS, values: (_, ticks) => ticks.map(BRIEF.format) },
      ],
      hooks: {
        draw: [(plot) => this.#placeMarker(plot)],
        setCursor: [({ cursor }) => this.#plot.tell(this.#tipAt(cursor.idx))],
      },
    };
  }

  #placeMarker(plot) {
    const point = this.#plans.items[this.#current];
    this.#marker.hidden = !point;
    if (!point) return;
    this.#marker.style.left = `${plot.valToPos(limitOf(point), "x")}px`;
    this.#marker.style.top = `${plot.valToPos(point.objective_value, "y")}px`;
  }

  #tipAt(position) {
    const [{ items }, total] = [this.#plans, this.#job.total_value];
    const point = items[position];
    return (
      point && [
        h("strong", this.#say(pointText(point, total))),
        h("div", this.#say(stepAt(items, position, total))),
      ]
    );
  }

  #onKey(event) {
    const last = this.#plans.items.length - 1;
    const step = { ...STEPS, Home: -last, End: last, Enter: 0 }[event.key];
    if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const from = this.#current ?? (step > 0 ? -1 : last + 1);
    this.#plans.choose(Math.min(Math.max(from + step, 0), last));
  }

  #showTable() {
    if (!this.#fold.open) return;
    const [{ items, open }, total] = [this.#plans, this.#job.total_value];
    const opener = (point, at) =>
      h(
        "button.link",
        { type: "button", ariaCurrent: at === open, onclick: () => this.#plans.choose(at) },
        `Plan ${point.number}`,
      );
    const column = (title, cell, more) => ({ title, cell: (at) => cell(items[at], at), ...more });
    const [numeric, minor] = [{ numeric: true }, { numeric: true, minor: true }];
    const gain = (point, at) => {
      const before = items[at - 1];
      if (!before) return "";
      const hedge = isProved(before) && isProved(point) ? "" : "about ";
      return `${hedge}+${numberText(gainOf(before, point))}`;
    };
    const leastRadius = (point) =>
      isProved(point)
        ? radiusText(point.radius, point.unit)
        : withUnit(boundText(point.bound), point.unit);
    const ofRadius = [
      column("Radius", (point) => radiusText(point.radius, point.unit), numeric),
      column("Lower bound", leastRadius, minor),
    ];
    const covers = items[0].countsTargets ? "Targets met" : "Covers";
    const ofCoverage = [
      column(covers, (point) => numberText(point.covered_value), numeric),
      column("Share", (point) => portionText(point.covered_value, total), minor),
      column("Gain", gain, numeric),
      column("Upper bound", (point) => upperBoundText(point.bound, point.covered_value), minor),
    ];
    const [isBySets, sets] = [countsSets(items[0]), titled(this.#say(`${items[0].noun}s`))];
    const columns = [
      column("Plan", opener),
      column(isBySets ? sets : "Budget", (point) => numberText(limitOf(point)), numeric),
      !isBySets && column(sets, (point) => numberText(point.size), minor),
      !this.#job.config.ignore_costs &&
        column("Cost", (point) => numberText(point.cost), isBySets ? minor : numeric),
      ...(hasRadius(items[0]) ? ofRadius : ofCoverage),
    ];
    redraw(this.#table, plainTable(columns.filter(Boolean), [...items.keys()]));
  }
}

const radiusTitle = ({ unit }) => (unit ? `Radius (${unit})` : "Radius");
