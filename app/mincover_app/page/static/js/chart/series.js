// From progress points to what a chart draws. A run is { points, end, job }, with `end` in seconds.

import { isMaximised } from "../job/objective.js";

/** [times, uppers of run 0, lowers of run 0, uppers of run 1, …]. A bound holds until the next. */
export function columnsOf(runs) {
  const moments = runs.flatMap((run) => [...run.points.map((point) => point.elapsed), run.end]);
  const times = [...new Set(moments)].filter((time) => time > 0).sort((a, b) => a - b);
  const columns = runs.flatMap(({ points }) => {
    let next = 0;
    const held = times.map((time) => {
      while (next < points.length && points[next].elapsed <= time) next++;
      return points[next - 1];
    });
    return ["upper_bound", "lower_bound"].map((bound) =>
      held.map((point) => point?.[bound] ?? null),
    );
  });
  return [times, ...columns];
}

/**
 * The columns, with lines that end on top of each other moved to lie `step` apart. Upper lines move
 * only up and lower ones only down, so that no cover is drawn beyond a bound.
 */
export function withTiesApart([times, ...lines], step) {
  const shifts = new Map();
  for (const [side, outward] of [1, -1].entries()) {
    const height = (line) => outward * line.at(-1);
    const drawn = lines.filter((line, position) => position % 2 === side && line.at(-1) != null);
    let last = -Infinity;
    for (const line of drawn.sort((a, b) => height(a) - height(b))) {
      last = Math.max(height(line), last + step);
      shifts.set(line, outward * (last - height(line)));
    }
  }
  const moved = (line) => line.map((value) => (value === null ? null : value + shifts.get(line)));
  return [times, ...lines.map(moved)];
}

/** The times to show. A log scale has no zero, so it starts just before a line comes into view. */
export function timeRange([times, ...lines], [low, high], log) {
  const end = times.at(-1) ?? 1;
  if (!log) return [0, end];
  const inView = (value) => value !== null && value >= low && value <= high;
  const first = times.find((_, index) => lines.some((line) => inView(line[index]))) ?? end;
  return [Math.min(Math.max(first / 1.5, times[0] ?? 0, end / 1e4), end / 2), end];
}

/**
 * The costs to show. The first cover and bound can be far off, and would flatten the rest, so
 * unless `whole` is set this keeps to the neighbourhood of where each run ended.
 */
export function costRange(runs, whole) {
  const near = runs.length > 1 && !whole && rivalsRange(runs);
  const ranges = near ? [near] : runs.map((run) => runRange(run.points, whole)).filter(Boolean);
  if (!ranges.length) return [0, 1];
  const low = Math.min(...ranges.map(([low]) => low));
  const high = Math.max(...ranges.map(([, high]) => high));
  const margin = 0.1 * Math.max(high - low, high * 1e-9) * (high > low) || 0.02 * high || 1;
  return [Math.max(low - margin, 0), high + margin];
}

function runRange(points, whole) {
  const distinct = (bound) =>
    [...new Set(points.map((point) => point[bound]))].filter((value) => value != null);
  let [uppers, lowers] = [distinct("upper_bound"), distinct("lower_bound")];
  if (!uppers.length && !lowers.length) return null;
  if (!uppers.length) uppers = [lowers.at(-1)];
  if (!lowers.length) lowers = [uppers.at(-1)];
  if (whole) return [lowers[0], uppers[0]];
  const [upper, lower] = [uppers.at(-1), lowers.at(-1)];
  const middle = (values) => values[values.length >> 1];
  const least = upper - lower || 0.02 * upper;
  const most = Math.max(3 * (upper - lower), 0.06 * upper);
  const reach = Math.min(Math.max(1.5 * (middle(uppers) - middle(lowers)), least), most);
  return [Math.max(lowers[0], lower - reach / 2), Math.min(uppers[0], upper + reach)];
}

/** Jobs are compared by their covers, so a bound has a say only if it is about as near as they. */
function rivalsRange(runs) {
  const maximised = isMaximised(runs[0].job);
  const ends = (field) =>
    runs.map(({ points }) => points.at(-1)?.[field]).filter((value) => value != null);
  const [uppers, lowers] = [ends("upper_bound"), ends("lower_bound")];
  const [bests, bounds] = maximised ? [lowers, uppers] : [uppers, lowers];
  if (!bests.length) return null;
  const [low, high] = [Math.min(...bests), Math.max(...bests)];
  const room = high - low || 0.02 * high;
  const near = bounds.filter((bound) => bound >= low - room && bound <= high + room);
  const approach = maximised ? low - room / 2 : high + room / 2;
  return [Math.min(low, approach, ...near), Math.max(high, approach, ...near)];
}
