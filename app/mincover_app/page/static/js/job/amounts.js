// Where sets give their elements amounts, an element's demand is a target, and counts no sets.

import { numberText, portionText, shareText } from "../text.js";

/** Of the file that a job was made from. A job in a list has no source, and so has none. */
export const totalsOf = (job) => job.source?.preview?.totals ?? {};

export const hasAmounts = (job) => Boolean(totalsOf(job).has_amounts);

/** Whether the covered value is just the number of targets that are met. */
export const countsTargets = (job) => hasAmounts(job) && totalsOf(job).total_value === null;

/** Such as "covers 950 of 1,000 (95%)". */
export function coveredText(covered, total, isOfTargets, isPlural = false) {
  const verb = (isOfTargets ? "meet" : "cover") + (isPlural ? "" : "s");
  if (!isOfTargets || total == null) return `${verb} ${shareText(covered, total)}`;
  const share = portionText(covered, total);
  return `${verb} ${numberText(covered)} of the ${numberText(total)} targets (${share})`;
}
