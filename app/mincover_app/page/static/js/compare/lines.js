// Which jobs have a line in the chart. No two lines share a colour.

import { address, jobPath, load } from "../api.js";
import { RUN_COLOURS } from "../chart/chart.js";
import { hasEnded } from "../job/state.js";

export class Lines {
  #runs = new Map(); // by job id, the first to be shown first

  colourOf(job) {
    return this.#runs.get(job.id)?.colour;
  }

  /** When the colours run out, the line that has been shown longest makes way. */
  add(job) {
    if (this.#runs.has(job.id)) return;
    // Costs and covered values do not go on one axis.
    for (const run of this.#runs.values())
      if (run.job.objective !== job.objective) this.remove(run.job);
    if (this.#runs.size === RUN_COLOURS) this.#runs.delete(this.#runs.keys().next().value);
    const taken = [...this.#runs.values()].map((run) => run.colour);
    const colour = [...Array(RUN_COLOURS).keys()].find((free) => !taken.includes(free));
    this.#runs.set(job.id, { job, colour, points: [], end: 0 });
  }

  remove(job) {
    this.#runs.delete(job.id);
  }

  /** The chart's runs for those of `jobs` that are shown, with their progress up to date. */
  async runsOf(jobs, signal) {
    const shown = jobs.filter((job) => this.#runs.has(job.id));
    return Promise.all(shown.map((job) => catchUp(this.#runs.get(job.id), job, signal)));
  }
}

async function catchUp(run, job, signal) {
  if (run.complete) return run;
  const earlier = run.points;
  const progress = address(`${jobPath(job.id)}/progress`, { after: earlier.at(-1)?.id });
  const points = [...earlier, ...(await load(progress, signal)).items];
  const end = Math.max(job.elapsed, points.at(-1)?.elapsed ?? 0);
  return run.complete ? run : Object.assign(run, { job, points, end, complete: hasEnded(job) });
}
