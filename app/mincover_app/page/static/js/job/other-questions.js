// Questions that a planner may have meant, in place of the one that a job asked.

import { hasAmounts, totalsOf } from "./amounts.js";

/** Each is { reason, label, changes }, with the changes to the job's config. */
export const otherQuestions = (job) => [withExisting(job), withLowerDemands(job)].filter(Boolean);

/** Planners list as required the sets that they have, and mean the budget for new ones. */
function withExisting({ config: { required, existing = [], budget, max_sets: most } }) {
  if (!required.length || (budget ?? most) == null) return null;
  const limit = budget == null ? "the number of sets" : "the budget";
  return {
    reason: `Required sets count against ${limit}. Those that are already there do not.`,
    label: `${required.length > 1 ? "They are" : "It is"} already there`,
    changes: { required: [], existing: [...new Set([...existing, ...required])] },
  };
}

/** Skipping an element that cannot be covered twice would leave it with no set at all. */
function withLowerDemands(job) {
  const { demand, demand_share: share, cap_demand: isLowered } = job.config;
  if (!job.uncovered || isLowered) return null;
  const changes = { cap_demand: true };
  if (hasAmounts(job)) {
    const reason = "A target that cannot be met can be lowered to all that the allowed sets hold.";
    return { reason, label: "Lower such targets", changes };
  }
  const reason = "An element with too few sets can still be covered by those that it has.";
  const mayNeedSeveral = demand > 1 || share > 0 || totalsOf(job).has_demands;
  return mayNeedSeveral && { reason, label: "Cover each as often as it can be", changes };
}
