// What a job's page warns of.

import { counted } from "../text.js";
import { optionLabel, plainWords } from "../wording.js";
import { hasAmounts } from "./amounts.js";
import { hasCover } from "./objective.js";
import { brokenRule, hasEnded } from "./state.js";

const NO_PROOF = {
  unproved: "The search did not get as far as that.",
  time_limit: "The time was up before it was written.",
  work_limit: "The work limit came before it was written.",
  cancelled: "The job was stopped before it was written.",
  too_large: "It would be too large.",
  inexact: "The answer rests on a tolerance, or its numbers have too many digits.",
};

/** One of the service's messages, with the labels that the form has for this job. */
export function noticeText({ detail }, job, say) {
  const labelOf = (name) => say(labelIn(job, name));
  return say(plainWords(detail, labelOf, { isAtField: false }));
}

/** The form fits some of its labels to the file and to the other fields. */
export function labelIn(job, name) {
  const fitting = new Map([
    ["exact", job.config.demand > 1 && "Exactly that often"],
    ["max_sets", job.config.existing?.length > 0 && "Number of new sets"],
    ["demand", hasAmounts(job) && "Target amount"],
  ]);
  return fitting.get(name) || optionLabel(name);
}

export function warningsOf(job, say) {
  const [noun, verb] = hasAmounts(job) ? ["target", "met"] : ["element", "covered"];
  const skipped = hasCover(job) && job.uncovered && counted(job.uncovered.count, noun);
  const warnings = job.warnings.filter((warning) => warning !== brokenRule(job));
  const resumed = job.attempt > 1 && !hasEnded(job);
  return [
    resumed && "Its worker was interrupted, so it carries on from its best cover.",
    skipped && say(`The cover leaves out ${skipped} that cannot be ${verb}.`),
    NO_PROOF[job.proof] && `There is no proof to download. ${NO_PROOF[job.proof]}`,
    ...warnings.map((warning) => noticeText(warning, job, say)),
  ].filter(Boolean);
}
