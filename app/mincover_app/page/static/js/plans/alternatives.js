// Other covers that would do, side by side: the sets that all share, and those in which they differ.

import { nameList } from "../cover/names.js";
import { card, h, redraw, setText } from "../dom.js";
import { bestText, coverageOf, isMaximised, objectiveOf } from "../job/objective.js";
import { counted, numberText, titled } from "../text.js";
import { asJob } from "./plan.js";

const ROWS_AT_FIRST = 20;
const MORE_ROWS = 200;

export class AlternativesCard {
  #title = h("h2");
  #extent = h("p.muted");
  #shared = h("div.stack.shared");
  #matrix = h("div.scrolls", { tabIndex: 0, role: "group", ariaLabel: "The plans side by side" });
  #more = h("button", { type: "button" });
  #rows = ROWS_AT_FIRST;
  #sharedKey;
  #say;

  constructor(say) {
    this.#say = say;
    const heading = h("div.heading", this.#title, this.#extent);
    this.element = card(null, heading, this.#shared, this.#matrix, h("div", this.#more));
    this.element.classList.add("alternatives");
    this.element.hidden = true;
  }

  show(job, plans) {
    const { items } = plans;
    this.element.hidden = items.length === 0;
    if (this.element.hidden) return;
    const areEqual = items.every((plan) => plan.objective_value === items[0].objective_value);
    const kind = areEqual ? "equally good plan" : "plan";
    setText(this.#title, items.length > 1 ? counted(items.length, kind) : "One plan");
    setText(this.#extent, this.#say(extentText(job, plans)));

    const holders = new Map(); // by set: the positions of the plans that have it
    items.forEach(({ sets }, position) => {
      for (const set of sets) holders.set(set, (holders.get(set) ?? new Set()).add(position));
    });
    const isShared = ([, holding]) => holding.size === items.length;
    const [shared, differing] = [true, false].map((wanted) =>
      [...holders].filter((entry) => isShared(entry) === wanted),
    );
    this.#showShared(shared.map(([set]) => set));
    this.#shared.hidden = this.#matrix.hidden = items.length === 1;
    differing.sort(([, a], [, b]) => b.size - a.size);
    redraw(this.#matrix, matrix(job, plans, differing.slice(0, this.#rows), this.#say));
    const rest = differing.length - this.#rows;
    this.#more.parentElement.hidden = rest <= 0;
    setText(
      this.#more,
      `Show ${numberText(Math.min(rest, MORE_ROWS))} more of the ${this.#say("sets")}`,
    );
    this.#more.onclick = () => ((this.#rows += MORE_ROWS), this.show(job, plans));
  }

  #showShared(sets) {
    if (JSON.stringify(sets) === this.#sharedKey) return;
    this.#sharedKey = JSON.stringify(sets);
    const title = sets.length ? `All share ${counted(sets.length, "set")}` : "They share no set";
    this.#shared.replaceChildren(h("h3", this.#say(title)), nameList(sets));
  }
}

function extentText({ config }, { items, complete, areFinal }) {
  const gap = config.alternative_gap;
  const near = gap ? `within ${numberText(100 * gap)}% of the best` : "as good";
  if (complete)
    return `The list is complete: no other plan is ${near}, short of adding a needless set.`;
  if (!areFinal) return "The search for more goes on.";
  return items.length >= config.alternatives
    ? `The list may not be complete: the job asked for ${numberText(config.alternatives)} at most.`
    : "The list may not be complete: the job ended before it could tell.";
}

function matrix(job, plans, differing, say) {
  const { items, open } = plans;
  const row = (title, cellOf, kind = "") =>
    h(
      `tr${kind}`,
      h("th", { scope: "row" }, title),
      items.map((plan, at) => h(at === open ? "td.open" : "td", cellOf(plan, at))),
    );
  const figure = (title, valueOf) => row(title, (plan) => numberText(valueOf(plan)), ".figure");
  const opener = (at) => {
    const onclick = () => plans.choose(at === open ? null : at);
    return h(
      "button",
      { type: "button", ariaLabel: `Plan ${at + 1}`, ariaPressed: at === open, onclick },
      String(at + 1),
    );
  };
  const { title } = objectiveOf(job);
  const isPartial = items.some((plan) => plan.covered_value < job.total_value);
  const mark = (holds) => holds && h("i.holds", { role: "img", ariaLabel: "chosen" });
  return h(
    "table.matrix",
    h(
      "thead",
      h(
        "tr",
        h("th", { scope: "col" }, "Open a plan"),
        items.map((_, at) => h(at === open ? "th.open" : "th", { scope: "col" }, opener(at))),
      ),
    ),
    h(
      "tbody",
      row(title, (plan) => bestText(asJob(job, plan)), ".figure"),
      title !== "Cost" && !job.config.ignore_costs && figure("Cost", (plan) => plan.cost),
      isPartial && !isMaximised(job) && figure(coverageOf(job).title, (plan) => plan.covered_value),
      figure(titled(say(`${items[0].noun}s`)), (plan) => plan.size),
      differing.map(([set, holding]) => row(String(set), (_, at) => mark(holding.has(at)))),
    ),
  );
}
