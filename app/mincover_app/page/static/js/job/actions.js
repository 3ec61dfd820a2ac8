// What can be done with a job in the state it is in.

import { QUICK_MS, fetchJson, jobPath, load, request, summaryOf } from "../api.js";
import { actionButton, fill, h, notice, saveAs } from "../dom.js";
import { fileName } from "../cover/files.js";
import { formAddress, handOver } from "../start/handover.js";
import { dropFiles, keptFiles } from "../start/kept-files.js";
import { forTab } from "../storage.js";
import { onceSettled, startJob, unsettle } from "../submit.js";
import { ownInstance } from "./instance.js";
import { hasCover } from "./objective.js";
import { hasEnded, lacksOnlyUncovered, nameOf } from "./state.js";

const JOBS_SEARCHED = 1000;
const COVERS_SEARCHED = 10;

let stopButton = null;

export function mainAction(job, errors) {
  const button = (label, action, style = ".primary") =>
    onceSettled(actionButton(style, label, errors, action));
  if (!hasEnded(job)) {
    const label = job.state === "queued" ? "Cancel" : "Stop and keep";
    return (stopButton = button(label, () => stop(job, errors)));
  }
  if (stopButton?.isConnected) unsettle();
  if (lacksOnlyUncovered(job)) {
    return button("Cover all the others", () => startAgain(job, { skip_uncoverable: true }));
  }
  if (!hasCover(job) && job.state !== "completed") {
    const hadStart = job.list_sizes.initial_cover > 0;
    return h(
      "div.row",
      button("Start it again", () => startAgain(job, {}), hadStart ? "" : ".primary"),
      hadStart && button("Back to the earlier cover", () => goToEarlierCover(job)),
    );
  }
  // With a change cost, another start would be another question.
  const canContinue = hasMoreToFind(job) && !job.config.change_cost;
  return canContinue && button("Continue from this cover", () => continueFrom(job));
}

/** The main cover may be proved while the alternatives, curve, explanations or proof are not done. */
function hasMoreToFind({ status, stop_reason, config }) {
  const asksMore = config.alternatives || config.curve || config.explain || config.certify;
  return status === "feasible" || (status === "optimal" && asksMore && stop_reason !== "proved");
}

/** A cancel is safe to repeat, so it is sent until the service has it. */
async function stop(job, errors) {
  const waiting = notice("warning", "The job will be stopped as soon as the service answers.");
  const onWait = () => waiting.isConnected || fill(errors, waiting);
  const cancel = summaryOf(`${jobPath(job.id)}/cancel`);
  await load(cancel, undefined, { method: "POST", patience: QUICK_MS, onWait });
  waiting.remove();
  await load(summaryOf(jobPath(job.id), { wait: 15 }));
}

async function continueFrom(job) {
  const { sets } = await fetchJson(`${jobPath(job.id)}/solution`);
  // The same seed would search the same way, and a goal that was reached would stop it at once.
  const seed = (Number(job.config.seed) + 1) % 2 ** 53;
  const changes = { initial_cover: sets, seed, gap_limit: null, target_cost: null };
  if (job.stop_reason === "finished") Object.assign(changes, { method: "auto", options: {} });
  if (job.cover_count > 0) {
    const { items } = await fetchJson(`${jobPath(job.id)}/covers`);
    changes.initial_covers = items.map((cover) => cover.sets);
  }
  await startAgain(job, changes);
}

/** The job in view is a summary, which lacks the sets that were required and excluded. */
async function startAgain(job, changes) {
  const whole = await fetchJson(jobPath(job.id));
  const config = { ...whole.config, ...changes };
  if (!(await ownInstance(whole))) return handOver(job, config);
  try {
    await startJob(job.instance_id, config, job, await keptFiles(job.id));
  } catch (error) {
    if (error.problem?.code !== "option_needed") throw error;
    handOver(job, config, error.problem.questions);
  }
}

/** No job names the one that it continues. That one's cover is its start, and its seed one less. */
async function goToEarlierCover(job) {
  const [{ config }, { items }] = await Promise.all([
    fetchJson(jobPath(job.id)),
    fetchJson(summaryOf("v1/jobs", { instance_id: job.instance_id, limit: JOBS_SEARCHED })),
  ]);
  const isLikely = (other) => other.config.seed === config.seed - 1;
  const earlier = items
    .filter((other) => other.created_at < job.created_at && hasCover(other))
    .sort((a, b) => isLikely(b) - isLikely(a));
  const start = new Set(config.initial_cover.map(String));
  for (const other of earlier.slice(0, COVERS_SEARCHED)) {
    const { sets } = await fetchJson(`${jobPath(other.id)}/solution`);
    if (sets.length === start.size && sets.every((name) => start.has(String(name)))) {
      location.hash = `#/jobs/${other.id}`;
      return;
    }
  }
  throw new Error("No job with that cover is left. This one has it as its start.");
}

export function otherActions(job, hasSiblings) {
  return [
    hasSiblings && h("a.button", { href: `#/compare/${job.instance_id}` }, "Compare"),
    h("a.button", { href: formAddress(job) }, "Try other settings"),
  ];
}

export function proofButton(job, errors) {
  return actionButton("", "Download the proof", errors, async () => {
    const response = await request(`${jobPath(job.id)}/proof`);
    saveAs(await response.blob(), fileName({ job, cover: null }, "proof.zip"));
  });
}

export function deleteButton(job, errors) {
  return actionButton(".danger", "Delete this job", errors, async () => {
    if (await deleteJob(job)) location.hash = forTab.get("job-list") ?? "#/jobs";
  });
}

/** Asks first, and says whether the job is gone. */
export async function deleteJob(job) {
  if (!confirm(`Delete the job on ${nameOf(job)} and its cover?`)) return false;
  // An earlier try may have deleted it, and lost its reply.
  await request(jobPath(job.id), { method: "DELETE" }).catch((error) => {
    if (error.status !== 404) throw error;
  });
  await dropFiles(job.id);
  return true;
}
