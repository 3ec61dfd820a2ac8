// What can be done with a job in the state it is in.

import { address, fetchJson, jobPath, load, request, summaryOf } from "../api.js";
import { fileName } from "../cover/files.js";
import { actionButton, fill, h, notice, saveAs } from "../dom.js";
import { isPoint, isProved, rulesOf } from "../plans/plan.js";
import { formAddress, handOver } from "../start/handover.js";
import { dropFiles, keptFiles } from "../start/kept-files.js";
import { stopJob } from "../stops.js";
import { forTab } from "../storage.js";
import { onceSettled, startJob, unsettle } from "../submit.js";
import { hasAmounts, totalsOf } from "./amounts.js";
import { ownInstance } from "./instance.js";
import { hasCover } from "./objective.js";
import { otherQuestions } from "./other-questions.js";
import { questionText } from "./question.js";
import { earlierJobOf, hasEnded, lacksOnlyUncovered, nameOf } from "./state.js";

let stopButton = null;

/** `plan` is the open one, if any. */
export function mainAction(job, plan, errors) {
  const button = (label, action, style = ".primary") =>
    onceSettled(actionButton(style, label, errors, action));
  if (!hasEnded(job)) {
    const label = job.state === "queued" ? "Cancel" : "Stop and keep";
    return (stopButton = button(label, () => stop(job, errors)));
  }
  if (stopButton?.isConnected) unsettle();
  if (lacksOnlyUncovered(job)) {
    const label = hasAmounts(job) ? "Meet all the other targets" : "Cover all the others";
    return button(label, () => startAgain(job, { skip_uncoverable: true }));
  }
  if (!hasCover(job) && job.state !== "completed") {
    const hadStart = Boolean(earlierJobOf(job));
    return h(
      "div.row",
      button("Start it again", () => startAgain(job, {}), hadStart ? "" : ".primary"),
      hadStart && button("Back to the earlier cover", () => goToEarlierCover(job)),
    );
  }
  // With a change cost, another start would be another question.
  if (job.config.change_cost) return null;
  const isOpen = plan && isPoint(plan) ? !isProved(plan) : hasMoreToFind(job);
  const label = `Continue from this ${plan ? "plan" : "cover"}`;
  return isOpen && button(label, () => continueFrom(job, plan));
}

/** Notices, each with a button that asks what may have been meant instead. */
export function offers(job, errors, say) {
  return (hasEnded(job) ? otherQuestions(job) : []).map(({ reason, label, changes }) => {
    const button = actionButton("", label, errors, () => startAgain(job, changes));
    return notice("plain", h("div.spread", h("span", say(reason)), button));
  });
}

/** The main cover may be proved while the alternatives, curve, explanations or proof are not done. */
function hasMoreToFind({ status, stop_reason, config }) {
  const asksMore = config.alternatives || config.curve || config.explain || config.certify;
  return status === "feasible" || (status === "optimal" && asksMore && stop_reason !== "proved");
}

async function stop(job, errors) {
  const waiting = notice(
    "warning",
    "The job will be stopped as soon as the service answers. If you close this page before " +
      "then, it is stopped when you next open it.",
  );
  const onWait = () => waiting.isConnected || fill(errors, waiting);
  await stopJob(job.id, onWait);
  waiting.remove();
  await load(summaryOf(jobPath(job.id), { wait: 15 }));
}

/** From a point of the curve, the new job asks that point's question alone. */
async function continueFrom(job, plan) {
  const { sets } = plan ?? (await fetchJson(`${jobPath(job.id)}/solution`));
  // The same seed would search the same way, and a goal that was reached would stop it at once.
  const seed = (Number(job.config.seed) + 1) % 2 ** 53;
  const changes = { initial_cover: sets, seed, gap_limit: null, target_cost: null };
  if (job.stop_reason === "finished") Object.assign(changes, { method: "auto", options: {} });
  if (job.cover_count > 0) {
    const { items } = await fetchJson(`${jobPath(job.id)}/covers`);
    changes.initial_covers = items.map((cover) => cover.sets);
  }
  // No job may ask for less than the share that the file itself fixes.
  const fixesShare = totalsOf(job).rules?.includes("min_coverage");
  if (plan && !fixesShare) Object.assign(changes, rulesOf(plan));
  await startAgain(job, changes, originLabels(job.id, plan?.number));
}

/** A job's labels say where its start came from, since `start_from` cannot name a plan. */
const originLabels = (id, number) =>
  id ? { continues: id, continues_plan: number?.toString() } : {};

async function startAgain(job, changes, labels) {
  labels ??= originLabels(earlierJobOf(job), job.labels.continues_plan);
  const config = { ...job.config, ...changes };
  if (!(await ownInstance(job))) return handOver(job, config);
  const { name, priority } = job;
  try {
    await startJob(job.instance_id, config, { name, priority, labels }, await keptFiles(job.id));
  } catch (error) {
    if (error.problem?.code !== "option_needed") throw error;
    handOver(job, config, error.problem.questions);
  }
}

async function goToEarlierCover(job) {
  const [id, plan] = [earlierJobOf(job), job.labels.continues_plan];
  await fetchJson(summaryOf(jobPath(id))).catch((error) => {
    if (error.status !== 404) throw error;
    throw new Error("The earlier job has been deleted. This one has its cover as its start.");
  });
  location.hash = address(`#/jobs/${encodeURIComponent(id)}`, { plan });
}

export function otherActions(job, hasSiblings) {
  return [
    hasSiblings && h("a.button", { href: `#/compare/${job.instance_id}` }, "Compare"),
    formLink(job, "", "Try other settings"),
  ];
}

export const formLink = (job, style, label) =>
  h(`a.button${style}`, { href: formAddress(job) }, label);

export function proofButton(job, errors) {
  return actionButton("", "Download the proof", errors, async () => {
    const response = await request(`${jobPath(job.id)}/proof`);
    saveAs(await response.blob(), fileName({ job, cover: null }, "proof.zip"));
  });
}

export function deleteButton(job, errors, say) {
  return actionButton(".danger", "Delete this job", errors, async () => {
    if (await deleteJob(job, say)) location.hash = forTab.get("job-list") ?? "#/jobs";
  });
}

/** Asks first, and says whether the job is gone. */
export async function deleteJob(job, say = String) {
  const question = `Delete the job on ${nameOf(job)} and its cover?`;
  if (!confirm(`${question}\n\n${say(questionText(job))}.`)) return false;
  // An earlier try may have deleted it, and lost its reply.
  await request(jobPath(job.id), { method: "DELETE" }).catch((error) => {
    if (error.status !== 404) throw error;
  });
  await dropFiles(job.id);
  return true;
}
