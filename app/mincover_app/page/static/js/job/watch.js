// Keeping up with one job until it ends.

import { QUICK_MS, jobPath, load, pause, summaryOf } from "../api.js";
import { followProgress } from "../events.js";
import { hasEnded } from "./state.js";

const TICK_MS = 100;
const POLL_MS = 1000;
// Longer than this without word from the service, and the clock stops rather than guess.
const TRUSTED_MS = 2500;

/** Calls onChange(job, points) often, with the newest bounds and a running clock in `job`. */
export async function watchJob(job, onChange, signal) {
  const points = [];
  if (!hasEnded(job)) job = await followUntilEnd(job, points, onChange, signal);
  const history = await load(`${jobPath(job.id)}/progress`, signal);
  onChange(job, history.items);
  return job;
}

async function followUntilEnd(job, points, onChange, signal) {
  let heardAt = performance.now();
  let elapsed = 0;
  const tick = () => {
    const latest = points.at(-1)?.elapsed > job.elapsed ? points.at(-1) : job;
    const solving = job.state === "running" && !["starting", "compiling"].includes(latest.phase);
    const since = solving ? Math.min(performance.now() - heardAt, TRUSTED_MS) / 1000 : 0;
    elapsed = Math.max(
      elapsed,
      latest.elapsed,
      Math.min(job.elapsed + since, job.config.time_limit),
    );
    const { lower_bound, upper_bound, phase } = latest;
    onChange({ ...job, lower_bound, upper_bound, phase, elapsed }, points);
  };
  const finished = new AbortController();
  const watching = AbortSignal.any([signal, finished.signal]);
  const timer = setInterval(tick, TICK_MS);
  const stream = followProgress(job.id, (point) => points.push(point), watching);
  try {
    for (;;) {
      tick();
      await Promise.race([stream, pause(job.state === "queued" ? POLL_MS / 4 : POLL_MS, watching)]);
      const fresh = await load(summaryOf(jobPath(job.id)), signal, { patience: QUICK_MS });
      if (hasEnded(fresh)) return fresh;
      [job, heardAt] = [fresh, performance.now()];
    }
  } finally {
    clearInterval(timer);
    finished.abort();
  }
}
