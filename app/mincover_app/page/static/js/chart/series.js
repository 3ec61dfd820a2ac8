// From progress points to what a chart draws. A run is { points, end }, with `end` in seconds.

/** [times, uppers of run 0, lowers of run 0, uppers of run 1, …]. A bound holds until the next. */
export function columnsOf(runs) {
  const moments = runs.flatMap((run) => [...run.points.map((point) => point.elapsed), run.end]);
  const times = [...new Set(moments)].filter((time) => time > 0).sort((a, b) => a - b);
  const columns = runs.flatMap(({ points, end }) => {
    let next = 0;
    const held = times.map((time) => {
      while (next < points.length && points[next].elapsed <= time) next++;
      return time <= end ? points[next - 1] : null;
    });
    return ["upper_bound", "lower_bound"].map((bound) =>
      held.map((point) => point?.[bound] ?? null),
    );
  });
  return [times, ...columns];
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
  const ranges = runs.map((run) => runRange(run.points, whole)).filter(Boolean);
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
