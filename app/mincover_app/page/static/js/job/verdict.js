// Where a job stands, in words. It may be a plan that is seen as a job, and then has a `plan`.

import { isPoint, limitText } from "../plans/plan.js";
import {
  counted,
  coverageVerdict,
  numberText,
  roundSecondsText,
  secondsText,
  titled,
  verdict,
} from "../text.js";
import { countsTargets, coveredText, hasAmounts } from "./amounts.js";
import { costText } from "./costs.js";
import { bestText, chargesOf, hasCover, isMaximised, objectiveOf } from "./objective.js";
import { hasEnded, lacksOnlyUncovered } from "./state.js";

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

export const verdictOf = (job) => (job.plan ? `Plan ${job.plan.number}: ` : "") + sentenceFor(job);

function sentenceFor(job) {
  const { lower_bound: lower, upper_bound: upper } = job;
  const covers = (value) => titled(coveredText(value, job.total_value, countsTargets(job)));
  if (hasCover(job) && isMaximised(job))
    return coverageVerdict(lower, job.total_value, upper, covers(lower));
  if (hasCover(job))
    return verdict(upper, lower, `${objectiveOf(job).title} ${bestText(job)}`);
  if (lacksOnlyUncovered(job))
    return `No choice of sets ${hasAmounts(job) ? "meets every target" : "covers everything"}`;
  if (job.status === "infeasible") return "No choice of sets obeys all the rules";
  if (job.state === "failed") return "The job failed";
  if (job.state === "cancelled")
    return job.attempt === 0 ? "Cancelled before it started" : "Stopped before a first cover";
  if (hasEnded(job)) return "No cover was found";
  if (job.state === "queued") return "Waiting for a worker";
  return job.phase === "compiling" ? "Compiling the solver" : "Looking for a first cover";
}

/** `solution` has the details of the job's cover, or is null. */
export function detailFor(job, solution) {
  if (job.status === "infeasible") {
    if (!lacksOnlyUncovered(job)) return "";
    const [noun, verb] = hasAmounts(job) ? ["target", "met"] : ["element", "covered"];
    return `${counted(job.uncovered.count, noun)} cannot be ${verb} by the sets that may be chosen.`;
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
  const ending = job.status === "optimal" ? proofFor(job) : STOPPED[job.stop_reason];
  if (!hasCover(job)) return ending ?? "";
  const isPartial = !isMaximised(job) && (job.left_out || job.covered_value < job.total_value);
  return [
    job.plan && isPoint(job.plan) && `This is the curve's plan for ${limitText(job.plan)}.`,
    costText(job, solution?.details),
    isPartial && `It ${coveredText(job.covered_value, job.total_value, countsTargets(job))}.`,
    ending,
    solution && originText(job, solution),
  ]
    .filter(Boolean)
    .join(" ");
}

function originText({ time_to_best: seconds }, { added, dropped }) {
  if (seconds === null) return null;
  if (added && !added.length && !dropped.length) return "It kept the cover that it started from.";
  return `This cover was found after ${secondsText(seconds)}.`;
}

function proofFor(job) {
  if (job.objective === "radius") return "No choice within the limits has a smaller radius.";
  if (isMaximised(job))
    return `No choice within the limits ${countsTargets(job) ? "meets" : "covers"} more.`;
  return chargesOf(job).length ? "No choice has a lower total." : "No cover costs less.";
}
