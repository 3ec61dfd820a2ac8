// Where a job stands: a sentence, and the four figures behind it.

import { h, setText } from "../dom.js";
import { secondsText } from "../text.js";
import { noticeText } from "./notices.js";
import { bestText, gapText, objectiveOf } from "./objective.js";
import { brokenRule, hasEnded } from "./state.js";
import { detailFor, verdictOf } from "./verdict.js";

export class Summary {
  #sentence = h("h2.verdict");
  #detail = h("p.muted");
  #bar = h("progress", { ariaLabel: "Time used" });
  #tiles = Array.from({ length: 4 }, () => h("div", h("dt"), h("dd")));
  #say;

  constructor(say) {
    this.#say = say;
    this.sentence = h("div.heading", { role: "status" }, this.#sentence, this.#detail);
    this.figures = h("div.figures", h("dl", this.#tiles), this.#bar);
  }

  /** `solution` is null until that of this very cover has been fetched. */
  show(job, solution) {
    const [{ lower_bound: lower, upper_bound: upper, elapsed, config }, say] = [job, this.#say];
    // A screen reader gets the outcome, and is spared each step on the way.
    this.sentence.ariaLive = hasEnded(job) ? "polite" : "off";
    setText(this.#sentence, say(verdictOf(job)));
    const rule = job.status === "infeasible" && brokenRule(job);
    setText(this.#detail, rule ? noticeText(rule, job, say) : say(detailFor(job, solution)));
    const { title, boundTitle, boundText } = objectiveOf(job);
    const figures = [
      [title, bestText(job)],
      [boundTitle, boundText(job)],
      ["Gap", gapText(job)],
      ["Time", secondsText(elapsed)],
    ];
    figures.forEach((texts, at) =>
      texts.forEach((text, line) => setText(this.#tiles[at].children[line], text)),
    );
    this.figures.hidden = hasEnded(job) && (upper ?? lower) === null;
    Object.assign(this.#bar, { hidden: hasEnded(job), max: config.time_limit, value: elapsed });
  }
}
