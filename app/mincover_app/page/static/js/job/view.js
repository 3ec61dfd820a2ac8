// One job, live while it runs and with its result afterwards.

import { jobPath, load, summaryOf } from "../api.js";
import { Chart } from "../chart/chart.js";
import { card, fill, h, notice, setTitle } from "../dom.js";
import { ageText, counted, numberText } from "../text.js";
import { inNouns, nounsOf, plainWords } from "../wording.js";
import { deleteButton, mainAction, otherActions, proofButton } from "./actions.js";
import { Answer } from "./answer.js";
import { asked } from "./asked.js";
import { facts } from "./facts.js";
import { loadInstance } from "./instance.js";
import { bestOf, hasCover } from "./objective.js";
import { badge, brokenRule, hasEnded, nameOf } from "./state.js";
import { Summary } from "./summary.js";
import { watchJob } from "./watch.js";

export async function showJob(root, signal, id) {
  const first = await load(summaryOf(jobPath(id)), signal);
  const [siblings, instance, { source }] = await Promise.all([
    load(summaryOf("v1/jobs", { instance_id: first.instance_id, limit: 2 }), signal),
    loadInstance(first.instance_id, signal),
    load(jobPath(id), signal), // A summary has no source.
  ]);
  /** For the page's own words alone, never for a user's names. */
  const say = (text) => inNouns(text, nounsOf(source));
  const summary = new Summary(first, say);
  const chart = new Chart(signal);
  const answer = new Answer(first, source, instance, say, signal);
  // A map or a curve is the answer itself, so it comes before the course of the search.
  const course = answer.hasPictures ? card("The search", chart.element) : chart.element;
  const others = h("div.row", otherActions(first, siblings.items.length > 1));
  const [state, action, errors, notices] = [h("span"), h("div"), h("div"), h("div.stack")];
  const about = h(
    "p.muted",
    `Method ${first.config.method}, submitted ${ageText(first.created_at)}`,
  );
  fill(
    root,
    h("div.spread", h("div.heading", h("div.row", h("h1", nameOf(first)), state), about), others),
    asked(first, source, instance, say),
    card(
      null,
      h("div.spread", summary.sentence, action),
      errors,
      notices,
      summary.figures,
      !answer.hasPictures && course,
    ),
    answer.elements,
    answer.hasPictures && course,
  );

  const showState = onChangeOf((job) => fill(state, badge(job)));
  const showNotices = onChangeOf((job) => fill(notices, noticesOf(job, say)));
  const showAction = onChangeOf((job) => {
    const hadFocus = action.contains(document.activeElement);
    fill(action, mainAction(job, errors));
    if (hadFocus) root.parentElement.focus({ preventScroll: true });
  });
  const show = (job, points) => {
    const live = !hasEnded(job) && hasCover(job);
    setTitle(live ? `${numberText(bestOf(job))} · ${nameOf(job)}` : nameOf(job));
    showState(job.state, job);
    showAction(job.state, job);
    showNotices(noticesKey(job), job);
    summary.show(job);
    answer.show(job);
    const bounded = points.filter((point) => (point.upper_bound ?? point.lower_bound) !== null);
    course.hidden = bounded.length === 0 || wasInstant(job, bounded);
    const end = Math.max(job.elapsed, bounded.at(-1)?.elapsed ?? 0);
    chart.show([{ points: bounded, end, job }]);
  };
  show(first, []);
  const job = await watchJob(first, show, signal);

  if (job.proof === "ready") others.append(proofButton(job, errors));
  others.append(deleteButton(job, errors));
  root.append(card(null, h("details", h("summary", "Details"), await facts(job, signal))));
}

/** A job that was settled at once, in a step or two, has no course to draw. */
function wasInstant(job, points) {
  const steps = new Set(points.map((point) => `${point.lower_bound} ${point.upper_bound}`)).size;
  return hasEnded(job) && job.elapsed < 0.5 && steps < 6;
}

/** Redraws only when the key changes, so that a button keeps its focus between ticks. */
function onChangeOf(draw) {
  let shown;
  return (key, job) => {
    if (key !== shown) draw(job);
    shown = key;
  };
}

const NO_PROOF = {
  unproved: "The search did not get as far as that.",
  time_limit: "The time was up before it was written.",
  work_limit: "The work limit came before it was written.",
  cancelled: "The job was stopped before it was written.",
  too_large: "It would be too large.",
  inexact: "The answer rests on a tolerance, or its numbers have too many digits.",
};

const noticesKey = (job) =>
  [job.state, job.attempt, job.warnings.length, job.uncovered?.count, hasCover(job)].join();

function noticesOf(job, say) {
  const skipped = hasCover(job) && job.uncovered && counted(job.uncovered.count, "element");
  const warnings = job.warnings.filter((warning) => warning !== brokenRule(job));
  const resumed = job.attempt > 1 && !hasEnded(job);
  return [
    job.error && notice("error", job.error.detail),
    resumed &&
      notice("warning", "Its worker was interrupted, so it carries on from its best cover."),
    skipped && notice("warning", say(`The cover leaves out ${skipped} that cannot be covered.`)),
    NO_PROOF[job.proof] && notice("warning", `There is no proof to download. ${NO_PROOF[job.proof]}`),
    warnings.map((warning) => notice("warning", plainWords(warning.detail))),
  ];
}
