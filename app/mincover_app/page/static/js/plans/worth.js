// What a point of the curve gives, and what a little more would buy, in words.

import { coveredText } from "../job/amounts.js";
import {
  boundText,
  counted,
  difference,
  excessText,
  numberText,
  radiusText,
  roughText,
  shortfallText,
  titled,
  upperBoundText,
  withUnit,
} from "../text.js";
import { countsSets, hasRadius, isProved, limitText } from "./plan.js";

export function pointText(point, total) {
  const { radius, unit, size, noun, cost } = point;
  if (hasRadius(point))
    return `With ${limitText(point)}, the radius is ${radiusText(radius, unit)}`;
  const covers = (isPlural) =>
    coveredText(point.covered_value, total, point.countsTargets, isPlural);
  const sets = counted(size, noun);
  if (size === point.max_sets) return `${sets} ${covers(size !== 1)}`;
  if (countsSets(point)) return `A limit of ${limitText(point)} ${covers()}, with ${sets}`;
  const spent = size && cost !== point.budget ? ` costing ${numberText(cost)}` : "";
  return `${titled(limitText(point))} ${covers()}, with ${sets}${spent}`;
}

export function proofText(point) {
  if (hasRadius(point)) return radiusProofText(point);
  if (isProved(point)) return "That is proved the most possible.";
  if (point.bound == null) return "More may be possible.";
  const shortfall = shortfallText(point.covered_value, point.bound);
  return `That is at most ${shortfall} below the most possible.`;
}

function radiusProofText(point) {
  if (isProved(point)) return "That is proved the smallest possible.";
  if (!point.bound) return "A smaller one may be possible.";
  return `That is at most ${excessText(point.radius, point.bound)} above the smallest possible.`;
}

/** The step to the next better plan, or else the one that led here. Points may share a plan. */
export function stepAt(points, position, total) {
  const point = points[position];
  const better = points.slice(position + 1).find((other) => gainOf(point, other) > 0);
  if (better) return stepText(point, better, total);
  const worse = points.slice(0, position).findLast((other) => gainOf(other, point) > 0);
  if (!worse) return "";
  const size = countsSets(worse)
    ? counted(worse.size, worse.noun)
    : `a cost of ${numberText(worse.cost)}`;
  return `From ${size}: ${stepText(worse, point, total).replace(/^./, (one) => one.toLowerCase())}`;
}

/** A step is between two plans, which may spend less than their points allow. */
export function stepText(from, to, total) {
  const step = hasRadius(to) ? radiusStep(from, to) : coverageStep(from, to, total);
  if (isProved(from) && isProved(to)) return `${step}.`;
  if (from.bound == null || to.bound == null) return `${step}, among the plans found.`;
  const least = boundText(Math.max(gained(from.bound, to.objective_value, to), 0));
  const most = withUnit(upperBoundText(gained(from.objective_value, to.bound, to)), to.unit);
  const range = `Between the best possible plans, it may be anything from ${least} to ${most}`;
  return `${step}, among the plans found. ${range}.`;
}

const moreSets = (count) => (count === 1 ? "one more set" : `${numberText(count)} more sets`);

function radiusStep(from, to) {
  const [sets, gain] = [to.size - from.size, withUnit(roughText(gainOf(from, to)), to.unit)];
  return `${titled(moreSets(sets))} ${sets === 1 ? "takes" : "take"} ${gain} off the radius`;
}

function coverageStep(from, to, total) {
  const [sets, gain] = [to.size - from.size, gainOf(from, to)];
  const share = total ? ` (${roughText((100 * gain) / total, 2)}% of all)` : "";
  const bought = to.countsTargets
    ? counted(gain, "more target")
    : `${numberText(gain)} more${share}`;
  if (countsSets(to) && sets === 1) return `One more set buys ${bought}`;
  if (countsSets(to))
    return `${moreSets(sets)} buy ${bought}, or about ${roughText(gain / sets, 3)} a set`;
  const spent = numberText(difference(to.cost, from.cost));
  return `Spending ${spent} more buys ${bought}${sets > 0 ? `, with ${moreSets(sets)}` : ""}`;
}

const gained = (before, after, point) => difference(after, before) * (hasRadius(point) ? -1 : 1);

/** In covered value, or off the radius. */
export const gainOf = (from, to) => gained(from.objective_value, to.objective_value, to) || 0;
