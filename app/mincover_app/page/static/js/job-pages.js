// A list of jobs, by page. Jobs arrive at its top, so a later page keeps to its own jobs, and the
// next one in either direction starts where it ends.

import { load, summaryOf } from "./api.js";

export const PAGE_JOBS = 25;
const MOST_AT_ONCE = 1000;
const TOP = { cursor: null, skipped: 0 };

/** Each method gives { items, next, total, cursor, skipped }, where `skipped` jobs are newer. */
export class JobPages {
  #query;
  #signal;
  #shown = { ...TOP, items: [] };
  #turn = Promise.resolve();

  constructor(query, signal) {
    [this.#query, this.#signal] = [query, signal];
  }

  /** The page of this number, or the last if there are fewer. */
  open(number) {
    return this.#move(() => this.#placeAfter((number - 1) * PAGE_JOBS));
  }

  older() {
    return this.#move((shown) =>
      shown.next ? { cursor: shown.next, skipped: shown.skipped + shown.items.length } : shown,
    );
  }

  newer() {
    return this.#move(async (shown) => this.#placeAfter((await this.#above(shown)) - PAGE_JOBS));
  }

  again() {
    return this.#move((shown) => shown);
  }

  /** One at a time, since each starts from where the last has ended. */
  #move(placeFrom) {
    const step = async () => (this.#shown = await this.#read(await placeFrom(this.#shown)));
    return (this.#turn = this.#turn.then(step, step));
  }

  async #read({ cursor, skipped }) {
    const page = { ...(await this.#fetch(cursor, PAGE_JOBS)), cursor, skipped };
    if (!cursor) return page;
    if (!page.items.length && !page.next)
      return this.#read(await this.#placeAfter(skipped - PAGE_JOBS));
    const hasMoved = this.#shown.total !== undefined && page.total !== this.#shown.total;
    if (page.total !== null && !page.next) page.skipped = page.total - page.items.length;
    else if (hasMoved) page.skipped = await this.#above(page);
    return page;
  }

  /** After so many jobs, or where the last page starts if none is left after them. */
  async #placeAfter(count) {
    let place = TOP;
    while (place.skipped < count) {
      const { items, next } = await this.#fetch(place.cursor, count - place.skipped);
      const passed = place.skipped + items.length;
      if (!next) return this.#placeAfter(PAGE_JOBS * Math.floor((passed - 1) / PAGE_JOBS));
      place = { cursor: next, skipped: passed };
    }
    return place;
  }

  /** How many jobs stand above a page now. */
  async #above({ items: [first], skipped }) {
    if (!first) return skipped;
    const isReached = (job) =>
      job.id === first.id || Date.parse(job.created_at) < Date.parse(first.created_at);
    for (let count = 0, cursor = null; ;) {
      const { items, next } = await this.#fetch(cursor, Math.max(skipped - count, 0) + PAGE_JOBS);
      const at = items.findIndex(isReached);
      count += at < 0 ? items.length : at;
      if (at >= 0 || !next) return count;
      cursor = next;
    }
  }

  #fetch(cursor, count) {
    const query = { ...this.#query, cursor, limit: Math.min(count, MOST_AT_ONCE) };
    return load(summaryOf("v1/jobs", query), this.#signal);
  }
}
