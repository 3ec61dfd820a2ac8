// The cards that show a job's answer, kept up with the job and with the plan that is open.

import { address, jobPath, load, pause } from "../api.js";
import { CoverCard } from "../cover/card.js";
import { ElementsCard } from "../cover/elements.js";
import { TargetsCard } from "../cover/targets.js";
import { fill, h, notice } from "../dom.js";
import { MapCard } from "../map/card.js";
import { AlternativesCard } from "../plans/alternatives.js";
import { CurveCard } from "../plans/curve.js";
import { planTitle } from "../plans/plan.js";
import { hasAmounts } from "./amounts.js";
import { bestOf, hasCover } from "./objective.js";
import { hasEnded } from "./state.js";

const LEAST_REST_MS = 1500;
// Writing out a large cover takes the service a while, which the running job could use.
const REST_PER_FETCH = 8;

export class Answer {
  #job;
  #plans;
  #plansCard;
  #cards;
  #errors = h("div");
  #shown;
  #fetched;
  #wake = new AbortController();
  #say;
  #signal;
  #onChange;

  /** `instance` is null if it has been deleted. `onChange` is told of other plans and solutions. */
  constructor(job, plans, instance, { say, signal, onChange }) {
    [this.#job, this.#plans] = [job, plans];
    [this.#say, this.#signal, this.#onChange] = [say, signal, onChange];
    if (job.config.curve) this.#plansCard = new CurveCard(say, signal);
    if (job.config.alternatives) this.#plansCard = new AlternativesCard(say);
    const map = (!instance || instance.has_points) && new MapCard(signal);
    const lack = hasAmounts(job) ? "whose target cannot be met" : "that cannot be covered";
    const open = () => this.#open;
    this.#cards = [
      map,
      hasAmounts(job) && new TargetsCard(say, signal),
      new CoverCard(open, say, signal),
      !hasAmounts(job) && new ElementsCard("left_out", "left out", open, say, signal),
      new ElementsCard("uncovered", lack, open, say, signal),
    ].filter(Boolean);
    /** Whether there is more to look at than tables. */
    this.hasPictures = Boolean(this.#plansCard || instance?.has_points);
    const cards = [this.#plansCard, ...this.#cards].filter(Boolean).map((card) => card.element);
    // Side by side where there is room, so that a click on the curve shows on the map.
    if (job.config.curve && map) cards.unshift(h("div.pair", cards.splice(0, 2)));
    this.elements = [this.#errors, cards];
    this.#follow().catch((error) => signal.aborted || reportError(error));
  }

  /** That of the open plan, once it is final and has been fetched, or else null. */
  get solution() {
    const { cover, solution } = this.#fetched ?? {};
    return cover === this.#plans.open && solution?.final ? solution : null;
  }

  show(job) {
    const isNews = job.state !== this.#job.state || hasCover(job) !== hasCover(this.#job);
    this.#job = job;
    if (isNews) this.#wake.abort();
  }

  /** Until it has loaded, the cards still hold the last plan, and are dimmed. */
  showOpenPlan() {
    for (const { element } of this.#cards) element.ariaBusy = "true";
    this.#shown = null;
    this.#showPlans();
    this.#wake.abort();
  }

  /** The open plan, or the job's own answer if `cover` is null. Downloads are of this. */
  get #open() {
    const [job, { items, open: cover }] = [this.#job, this.#plans];
    const title = cover === null ? null : this.#say(planTitle(items[cover]));
    const path = (part, query) => address(`${jobPath(job.id)}/${part}`, { cover, ...query });
    return { job, cover, title, path };
  }

  #showPlans() {
    this.#plansCard?.show(this.#job, this.#plans);
    this.#onChange();
  }

  async #follow() {
    for (;;) {
      const [wake, started] = [(this.#wake = new AbortController()), performance.now()];
      try {
        if (!document.hidden || hasEnded(this.#job)) await this.#refresh(this.#job);
        fill(this.#errors);
      } catch (error) {
        if (error.status === undefined) throw error;
        // While the job runs, its state and its list of plans may be ahead of what is stored.
        if (hasEnded(this.#job)) fill(this.#errors, notice("error", error.message));
      }
      const rest = Math.max(LEAST_REST_MS, REST_PER_FETCH * (performance.now() - started));
      await pause(rest, AbortSignal.any([this.#signal, wake.signal])).catch(() =>
        this.#signal.throwIfAborted(),
      );
    }
  }

  async #refresh(job) {
    const [plans, wereFinal] = [this.#plans, this.#plans.areFinal];
    await plans.refresh(job, this.#signal);
    if (!wereFinal || this.#shown === undefined) this.#showPlans();
    const { cover, title, path } = this.#open;
    // Each set's `without` may come at any time, and nothing in the job tells of it.
    const explaining = job.config.explain && !hasEnded(job) && job.elapsed;
    const version = cover === null ? [bestOf(job), job.cost] : plans.items[cover].sets;
    const key = JSON.stringify([job.state, cover, title, version, explaining]);
    if (key === this.#shown) return;
    const solution = hasCover(job)
      ? await load(path("solution", { include: "details" }), this.#signal)
      : null;
    if (cover !== plans.open) return;
    const plan = (this.#fetched = { job, cover, title, path, solution });
    this.#onChange();
    this.#shown = null; // If one card fails, the others have left the last plan all the same.
    const showOn = async (card) => {
      await card.show(plan);
      if (cover === plans.open) card.element.ariaBusy = null;
    };
    await Promise.all(this.#cards.map(showOn));
    if (cover === plans.open) this.#shown = key;
  }
}
