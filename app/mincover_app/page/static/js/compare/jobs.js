// All the jobs on one instance, sorted into the questions that they ask.

import { jobPath, load, summaryOf } from "../api.js";
import { bestOf, hasCover, isMaximised } from "../job/objective.js";
import { questionFields } from "../job/question.js";
import { earlierJobOf, hasEnded } from "../job/state.js";

const RECENT_JOBS = 50;
const PAGE_JOBS = 1000;
const TIE = 1e-9; // as for `optimal`

/** Oldest first. Ended jobs do not change, so those in `known` are not fetched again. */
export async function listJobs(instanceId, known, signal) {
  const page = (query) => load(summaryOf("v1/jobs", { instance_id: instanceId, ...query }), signal);
  let { items, next, total } = await page({ limit: RECENT_JOBS });
  const recent = new Set(items.map((job) => job.id));
  const older = known.filter((job) => !recent.has(job.id));
  if (next && older.length + items.length === total && older.every(hasEnded))
    return [...older, ...items.reverse()];
  while (next) {
    const more = await page({ limit: PAGE_JOBS, cursor: next });
    [items, next] = [[...items, ...more.items], more.next];
  }
  return items.reverse();
}

/** Lists of the jobs that ask the same, each best first, with the newest job's question first. */
export async function byQuestion(jobs, configs, signal) {
  // A summary has only the length of a list, and two lists of one length may differ.
  const lacksLists = (job) => questionFields(job).some((field) => job.list_sizes[field] > 0);
  const keyOf = (job) => questionKey(job, configs.get(job.id) ?? job.config);
  const lookAlike = Map.groupBy(jobs, (job) => questionKey(job, job.config));
  const unsure = [...lookAlike.values()].filter((alike) => alike.length > 1).flat();
  await Promise.all(
    unsure
      .filter((job) => lacksLists(job) && !configs.has(job.id))
      .map(async (job) => configs.set(job.id, (await load(jobPath(job.id), signal)).config)),
  );
  return [...Map.groupBy(jobs.toReversed(), keyOf).values()].map((rivals) => rivals.sort(byMerit));
}

function questionKey(job, config) {
  const itemText = (item) => (typeof item === "object" ? JSON.stringify(item) : String(item));
  const inOrder = (value) =>
    Array.isArray(value) ? value.map(itemText).sort() : Object.entries(value).sort();
  const fields = questionFields(job).map((field) => {
    const value = config[field];
    // A job that is older than a field lacks it.
    if (job.list_sizes[field] === 0 || value?.length === 0) return null;
    return value && typeof value === "object" ? inOrder(value) : (value ?? job.list_sizes[field]);
  });
  return JSON.stringify(fields);
}

export const areTied = (a, b) =>
  hasCover(a) && hasCover(b) && Math.abs(bestOf(a) - bestOf(b)) <= TIE * bestOf(a);

const startsWarm = (job) => job.list_sizes.initial_cover > 0;

/** Whether it ended no better than the rival whose cover it started from. */
export const hasInherited = (job, rivals) =>
  rivals.some((rival) => rival.id === earlierJobOf(job) && areTied(job, rival));

/**
 * Between equal covers, one that was found from nothing wins, and of those the soonest. Of jobs
 * that were given a start, the first wins, since a later one may have been given that very cover.
 */
function byMerit(a, b) {
  if (!hasCover(a) || !hasCover(b)) return hasCover(b) - hasCover(a);
  if (!areTied(a, b)) return (bestOf(a) - bestOf(b)) * (isMaximised(a) ? -1 : 1);
  if (startsWarm(a) && startsWarm(b)) return a.created_at < b.created_at ? -1 : 1;
  return startsWarm(a) - startsWarm(b) || a.time_to_best - b.time_to_best;
}
