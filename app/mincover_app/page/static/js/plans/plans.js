// A job's further covers, and which of them is open. The address has its number, from 1.

import { limitOf, limitText } from "./worth.js";

export class Plans {
  items = [];
  complete = false;
  areFinal = false;
  /** A position in `items`, or null while the job's own answer is shown. */
  open = null;
  #wanted;
  #isCurve;
  #isOfRadii;
  #onOpen;

  constructor(job, onOpen) {
    [this.#isCurve, this.#onOpen] = [Boolean(job.config.curve), onOpen];
    this.#isOfRadii = job.objective === "radius";
    this.#wanted = Number(queryOf().get("plan")) - 1;
  }

  get title() {
    if (this.open === null) return null;
    if (!this.#isCurve) return `Plan ${this.open + 1}`;
    return `The plan for ${limitText(this.items[this.open]).toLowerCase()}`;
  }

  /** The list changes while the job runs, and the open plan is followed to its new place. */
  update({ items, complete }, areFinal) {
    if (this.#isOfRadii) items = items.map((point) => ({ ...point, radius: point.objective_value }));
    const opened = this.items[this.open];
    const find = this.#isCurve ? nearestPoint : samePlan;
    const position = opened ? find(items, opened) : this.#wanted;
    Object.assign(this, { items, complete, areFinal });
    if (opened || position in items || areFinal) this.#setOpen(position in items ? position : null);
  }

  choose(position) {
    this.#setOpen(position);
    this.#onOpen();
  }

  #setOpen(position) {
    [this.open, this.#wanted] = [position, null];
    const query = queryOf();
    if (position === null) query.delete("plan");
    else query.set("plan", position + 1);
    const hash = location.hash.split("?")[0] + (query.size ? `?${query}` : "");
    if (hash !== location.hash) history.replaceState(history.state, "", hash);
  }
}

const samePlan = (plans, { sets }) =>
  plans.findIndex((plan) => JSON.stringify(plan.sets) === JSON.stringify(sets));

/** A curve ends at the job's best cover, so its budgets shift when that improves. */
function nearestPoint(points, point) {
  const distances = points.map((other) => Math.abs(limitOf(other) - limitOf(point)));
  return distances.indexOf(Math.min(...distances));
}

const queryOf = () => new URLSearchParams(location.hash.split("?")[1]);
