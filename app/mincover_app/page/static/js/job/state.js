// What a job's state and status mean, in a word.

import { h } from "../dom.js";

export const hasEnded = (job) => !["queued", "running"].includes(job.state);
export const nameOf = (job) => job.name ?? `Job ${job.id.slice(0, 8)}`;

/** The id of the job whose cover this one started from, or null. */
export const earlierJobOf = (job) => job.labels.continues ?? job.start_from;

/** The warning that says which rule makes a job infeasible, if it has one. */
export const brokenRule = (job) => job.warnings.find(({ code }) => code === "infeasible");

/** Whether it is infeasible for elements that cannot be covered, and that it could skip. */
export function lacksOnlyUncovered({ status, uncovered, config }) {
  const limits = config.minimize ? [] : [config.budget, config.max_sets];
  const ways = [...limits, config.min_coverage, config.penalty];
  const maySkip = config.skip_uncoverable || ways.some((way) => way != null);
  return status === "infeasible" && uncovered !== null && !maySkip;
}

export function badge(job) {
  const [text, tone] = wordFor(job);
  return h(`span.badge.${tone}`, text);
}

function wordFor({ state, status }) {
  if (state === "queued") return ["Queued", "plain"];
  if (state === "running") return ["Running", "live"];
  if (state === "failed") return ["Failed", "bad"];
  if (status === "optimal") return ["Optimal", "good"];
  if (status === "infeasible") return ["Infeasible", "bad"];
  if (state === "cancelled") return ["Stopped", "plain"];
  return [status === "unknown" ? "No cover" : "Finished", "plain"];
}
