// Where a job stands: a sentence, and the four figures behind it.

import { h, setText } from "../dom.js";
import {
  counted,
  coverageVerdict,
  numberText,
  roundSecondsText,
  secondsText,
  shareText,
  verdict,
} from "../text.js";
import { plainWords } from "../wording.js";
import { bestOf, chargesOf, gapText, hasCover, isMaximised, objectiveOf } from "./objective.js";
import { brokenRule, hasEnded, lacksOnlyUncovered } from "./state.js";

const STOPPED = {
  finished: "The method ran to its end.",
  time_limit: "The time was up.",
  work_limit: "It reached the work limit.",
  stall_limit: "It had stopped finding better covers.",
  gap_limit: "It reached the gap limit.",
  target_cost: "It reached the target cost.",
  cancelled: "It was stopped on request.",
};

// What a job does once it has its main answer.
const FURTHER_WORK = {
  alternatives: "Looking for other plans",
  curve: "Working out the trade-off",
  explain: "Trying to do without each chosen set",
  certify: "Writing the proof",
};

export class Summary {
  #sentence = h("h2.verdict");
  #detail = h("p.muted");
  #bar = h("progress", { ariaLabel: "Time used" });
  #figures;
  #say;

  constructor(job, say) {
    this.#say = say;
    const { title, boundTitle } = objectiveOf(job);
    this.#figures = new Map([title, boundTitle, "Gap", "Time"].map((name) => [name, h("dd")]));
    this.sentence = h("div.heading", { role: "status" }, this.#sentence, this.#detail);
    const tiles = [...this.#figures].map(([name, value]) => h("div", h("dt", name), value));
    this.figures = h("div.figures", h("dl", tiles), this.#bar);
  }

  show(job) {
    const { lower_bound: lower, upper_bound: upper, elapsed, config } = job;
    // A screen reader gets the outcome, and is spared each step on the way.
    this.sentence.ariaLive = hasEnded(job) ? "polite" : "off";
    setText(this.#sentence, this.#say(sentenceFor(job)));
    const rule = job.status === "infeasible" && brokenRule(job);
    setText(this.#detail, rule ? plainWords(rule.detail) : this.#say(detailFor(job)));
    const texts = [
      numberText(bestOf(job)),
      objectiveOf(job).boundText(job),
      gapText(job),
      secondsText(elapsed),
    ];
    [...this.#figures.values()].forEach((value, position) => setText(value, texts[position]));
    this.figures.hidden = hasEnded(job) && (upper ?? lower) === null;
    Object.assign(this.#bar, { hidden: hasEnded(job), max: config.time_limit, value: elapsed });
  }
}

function sentenceFor(job) {
  const { lower_bound: lower, upper_bound: upper } = job;
  if (hasCover(job) && isMaximised(job)) return coverageVerdict(lower, job.total_value, upper);
  if (hasCover(job)) return verdict(upper, lower, objectiveOf(job).title);
  if (lacksOnlyUncovered(job)) return "No choice of sets covers everything";
  if (job.status === "infeasible") return "No choice of sets obeys all the rules";
  if (job.state === "failed") return "The job failed";
  if (job.state === "cancelled")
    return job.attempt === 0 ? "Cancelled before it started" : "Stopped before a first cover";
  if (hasEnded(job)) return "No cover was found";
  if (job.state === "queued") return "Waiting for a worker";
  return job.phase === "compiling" ? "Compiling the solver" : "Looking for a first cover";
}

function detailFor(job) {
  if (job.status === "infeasible") {
    if (!lacksOnlyUncovered(job)) return "";
    return `${counted(job.uncovered.count, "element")} cannot be covered by the sets that may be chosen.`;
  }
  if (job.state === "queued") {
    const ahead = job.queue_position;
    const when = ahead ? `after ${numberText(ahead)} of your other jobs` : "as soon as one is free";
    return `It starts ${when}. You can close this page and come back.`;
  }
  if (job.phase === "compiling" && !hasEnded(job))
    return "The solver is being compiled. This happens once, and does not count toward the time limit.";
  const limit = roundSecondsText(job.config.time_limit);
  if (!hasEnded(job) && job.phase in FURTHER_WORK)
    return `${FURTHER_WORK[job.phase]}, for up to ${limit} in all. You can stop at any time and keep what it has found.`;
  if (!hasEnded(job))
    return `Searching for up to ${limit}. You can stop at any time and keep the best cover.`;
  const found =
    job.time_to_best === null ? "" : `This cover was found after ${secondsText(job.time_to_best)}.`;
  const ending = job.status === "optimal" ? proofFor(job) : STOPPED[job.stop_reason];
  return [...(hasCover(job) ? factsOfCover(job) : []), ending, found].filter(Boolean).join(" ");
}

function proofFor(job) {
  if (job.objective === "radius") return "No choice within the limits has a smaller radius.";
  if (isMaximised(job)) return "No choice within the limits covers more.";
  return chargesOf(job).length ? "No choice has a lower total." : "No cover costs less.";
}

/** What the verdict does not say. */
function factsOfCover(job) {
  const cost = `The chosen sets cost ${numberText(job.cost)}`;
  if (isMaximised(job)) return [`${cost}.`];
  const charges = chargesOf(job).join(" and ");
  const isPartial = job.left_out || job.covered_value < job.total_value;
  return [
    charges && `${cost}, and the total adds any ${charges}.`,
    isPartial && `It covers ${shareText(job.covered_value, job.total_value)}.`,
  ];
}
