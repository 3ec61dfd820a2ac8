// A job's further covers, and which of them is open. The address has its number, from 1.

import { jobPath, load } from "../api.js";
import { hasCover } from "../job/objective.js";
import { hasEnded } from "../job/state.js";
import { counted } from "../text.js";
import { asJob, isPoint, limitOf, plansOf } from "./plan.js";

export const listsPlans = ({ config }) => Boolean(config.curve || config.alternatives);

export class Plans {
  items = [];
  complete = false;
  areFinal = false;
  /** A position in `items`, or null while the job's own answer is shown. */
  open = null;
  /** What the address asks for, until there is such a plan. */
  wanted = queryOf().get("plan");
  #onChoose;

  constructor(onChoose) {
    this.#onChoose = onChoose;
  }

  /** The open plan as a job of its own, or else the job. */
  shownOf(job) {
    return this.open === null ? job : asJob(job, this.items[this.open]);
  }

  /** The list changes while the job runs, and the open plan is followed to its new place. */
  async refresh(job, signal) {
    if (this.areFinal) return;
    const { items, complete } =
      listsPlans(job) && hasCover(job)
        ? await load(`${jobPath(job.id)}/covers`, signal)
        : { items: [], complete: false };
    const opened = this.items[this.open];
    const areFinal = hasEnded(job) || !listsPlans(job);
    Object.assign(this, { items: plansOf(job, items), complete, areFinal });
    const position = opened ? positionOf(opened, this.items) : Number(this.wanted) - 1;
    if (position in items) this.#setOpen(position);
    else if (opened) this.#setOpen(null);
  }

  choose(position) {
    this.#setOpen(position);
    this.#onChoose();
  }

  /** Null unless the address names a plan that the job lacks. */
  get lackText() {
    const { wanted, items, areFinal } = this;
    if (!wanted) return null;
    const name = /^\d+$/.test(wanted) ? wanted : `“${wanted}”`;
    if (!areFinal) return `There is no plan ${name} yet. The job's own answer is shown meanwhile.`;
    const has = items.length ? counted(items.length, "plan") : "no numbered plans";
    return `There is no plan ${name}. This job has ${has}, and its own answer is shown.`;
  }

  #setOpen(position) {
    [this.open, this.wanted] = [position, null];
    const query = queryOf();
    if (position === null) query.delete("plan");
    else query.set("plan", position + 1);
    const hash = location.hash.split("?")[0] + (query.size ? `?${query}` : "");
    if (hash !== location.hash) history.replaceState(history.state, "", hash);
  }
}

export const haveSameSets = (a, b) => JSON.stringify(a.sets) === JSON.stringify(b.sets);

/** A curve ends at the job's best cover, so its budgets shift when that improves. */
function positionOf(plan, plans) {
  if (!isPoint(plan)) return plans.findIndex((other) => haveSameSets(other, plan));
  const distances = plans.map((other) => Math.abs(limitOf(other) - limitOf(plan)));
  return distances.indexOf(Math.min(...distances));
}

const queryOf = () => new URLSearchParams(location.hash.split("?")[1]);
