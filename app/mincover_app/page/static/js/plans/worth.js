// What a point of the curve gives, and what a little more would buy, in words.

import {
  counted,
  difference,
  excessText,
  numberText,
  roughText,
  shareText,
  shortfallText,
} from "../text.js";

/** What a point may spend: a number of sets, or else a budget. */
export const limitOf = (point) => point.max_sets ?? point.budget;
export const countsSets = (point) => point.max_sets != null;

/** The points of a job that finds the smallest radius have a `radius`. */
export const hasRadius = (point) => "radius" in point;

export const limitText = (point) =>
  countsSets(point) ? counted(point.max_sets, "set") : `A budget of ${numberText(point.budget)}`;

export function pointText(point, total) {
  if (hasRadius(point)) return `With ${limitText(point)}, the radius is ${roughText(point.radius)}`;
  const verb = countsSets(point) && point.max_sets !== 1 ? "cover" : "covers";
  const share = shareText(point.covered_value, total);
  const means = countsSets(point) ? "" : `, with ${counted(point.sets.length, "set")}`;
  return `${limitText(point)} ${verb} ${share}${means}`;
}

export function proofText(point) {
  if (hasRadius(point)) return radiusProofText(point);
  if (point.status === "optimal") return "That is proved the most possible.";
  if (point.bound == null) return "More may be possible.";
  const shortfall = shortfallText(point.covered_value, point.bound);
  return `That is at most ${shortfall} below the most possible.`;
}

function radiusProofText({ status, radius, bound }) {
  if (status === "optimal") return "That is proved the smallest possible.";
  if (!bound) return "A smaller one may be possible.";
  return `That is at most ${excessText(radius, bound)} above the smallest possible.`;
}

function radiusStepText(from, to) {
  const [step, gain] = [limitOf(to) - limitOf(from), from.radius - to.radius];
  const means = step === 1 ? "One more set takes" : `${numberText(step)} more sets take`;
  return `${means} ${gain ? roughText(gain) : "nothing"} off the radius.`;
}

/** What the step from one point to the next one buys. */
export function stepText(from, to, total) {
  if (hasRadius(to)) return radiusStepText(from, to);
  const [step, gain] = [difference(limitOf(to), limitOf(from)), gainOf(from, to)];
  const share = total && gain ? ` (${roughText((100 * gain) / total, 2)}% of all)` : "";
  const bought = gain ? `${numberText(gain)} more${share}` : "nothing more";
  if (countsSets(to) && step === 1) return `One more set buys ${bought}.`;
  const rate = roughText(gain / step, 3);
  if (countsSets(to))
    return `${numberText(step)} more sets buy ${bought}${gain ? `, or about ${rate} a set` : ""}.`;
  const sets = to.sets.length - from.sets.length;
  const means = sets > 0 ? `, with ${sets === 1 ? "one more set" : `${sets} more sets`}` : "";
  return `Spending ${numberText(step)} more buys ${bought}${means}.`;
}

export const gainOf = (from, to) => difference(to.covered_value, from.covered_value);
