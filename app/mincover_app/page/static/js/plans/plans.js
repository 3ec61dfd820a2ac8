// A job's further covers, and which of them is open. The address has its number, from 1.

export class Plans {
  items = [];
  complete = false;
  areFinal = false;
  /** A position in `items`, or null while the job's own answer is shown. */
  open = null;
  #wanted;
  #isCurve;
  #onOpen;

  constructor(job, onOpen) {
    [this.#isCurve, this.#onOpen] = [Boolean(job.config.curve), onOpen];
    this.#wanted = Number(queryOf().get("plan")) - 1;
  }

  get title() {
    if (this.open === null) return null;
    return this.#isCurve ? `Point ${this.open + 1} of the curve` : `Plan ${this.open + 1}`;
  }

  /** The list changes while the job runs, and the open plan is followed to its new place. */
  update({ items, complete }, areFinal) {
    const identity = (plan) => JSON.stringify(this.#isCurve ? limitOf(plan) : plan.sets);
    const opened = this.open !== null && identity(this.items[this.open]);
    const position = opened ? items.findIndex((plan) => identity(plan) === opened) : this.#wanted;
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

/** What a point of the curve may spend: a number of sets, or else a budget. */
export const limitOf = (point) => point.max_sets ?? point.budget;

const queryOf = () => new URLSearchParams(location.hash.split("?")[1]);
