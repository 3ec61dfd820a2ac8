// One job, live while it runs and with its result afterwards.

import { jobPath, load, summaryOf } from "../api.js";
import { Chart } from "../chart/chart.js";
import { card, fill, h, notice, setTitle } from "../dom.js";
import { listsPlans, Plans } from "../plans/plans.js";
import { ageText } from "../text.js";
import { inNouns, nounsOf } from "../wording.js";
import { deleteButton, mainAction, offers, otherActions, proofButton } from "./actions.js";
import { Answer } from "./answer.js";
import { asked } from "./asked.js";
import { facts } from "./facts.js";
import { loadInstance } from "./instance.js";
import { noticeText, warningsOf } from "./notices.js";
import { bestText, hasCover } from "./objective.js";
import { badge, hasEnded, nameOf } from "./state.js";
import { Summary } from "./summary.js";
import { watchJob } from "./watch.js";

export async function showJob(root, signal, id) {
  const brief = await load(summaryOf(jobPath(id)), signal);
  const [siblings, instance, { source, config }] = await Promise.all([
    load(summaryOf("v1/jobs", { instance_id: brief.instance_id, limit: 2 }), signal),
    loadInstance(brief.instance_id, signal),
    load(jobPath(id), signal),
  ]);
  /** With what a summary lacks, and what never changes. */
  const whole = (job) => ({
    ...job,
    source,
    unit: source.read_options.unit,
    config: { ...config, ...job.config },
  });
  /** For the page's own words alone, never for a user's names. */
  const say = (text) => inNouns(text, nounsOf(source));
  let job = whole(brief);
  const plans = new Plans(() => answer.showOpenPlan());
  // So that the job's own figures are never taken for those of the plan in a link.
  if (plans.wanted) await plans.refresh(job, signal);

  const summary = new Summary(say);
  const chart = new Chart(signal);
  const answer = new Answer(job, plans, instance, { say, signal, onChange: showStanding });
  // A map or a curve is the answer itself, so it comes before the course of the search.
  const search = listsPlans(job) ? "The search for the job's own answer" : "The search";
  const course = answer.hasPictures ? card(search, chart.element) : chart.element;
  const others = h("div.row", otherActions(job, siblings.items.length > 1));
  const [state, action, errors, notices] = [h("span"), h("div"), h("div"), h("div.stack")];
  const about = h("p.muted", `Method ${config.method}, submitted ${ageText(job.created_at)}`);
  fill(
    root,
    h("div.spread", h("div.heading", h("div.row", h("h1", nameOf(job)), state), about), others),
    asked(job, instance, say),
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

  const showState = onChangeOf((shown) => fill(state, badge(shown)));
  const showNotices = onChangeOf((warnings) =>
    fill(
      notices,
      job.error && notice("error", noticeText(job.error, job, say)),
      warnings.map((text) => notice("warning", text)),
      offers(job, errors, say),
    ),
  );
  const showAction = onChangeOf((plan) => {
    const hadFocus = action.contains(document.activeElement);
    fill(action, mainAction(job, plan, errors));
    if (hadFocus) root.parentElement.focus({ preventScroll: true });
  });

  function showStanding() {
    const [shown, ended] = [plans.shownOf(job), hasEnded(job)];
    const warnings = [plans.lackText, ...warningsOf(job, say)].filter(Boolean);
    showState([job.state, ended && shown.status], shown);
    showAction([job.state, ended && shown.plan], shown.plan);
    showNotices([job.state, warnings], warnings);
    summary.show(shown, answer.solution);
  }

  function show(latest, points) {
    job = whole(latest);
    const live = !hasEnded(job) && hasCover(job);
    setTitle(live ? `${bestText(job)} · ${nameOf(job)}` : nameOf(job));
    answer.show(job);
    showStanding();
    const bounded = points.filter((point) => (point.upper_bound ?? point.lower_bound) !== null);
    course.hidden = bounded.length === 0 || wasInstant(job, bounded);
    const end = Math.max(job.elapsed, bounded.at(-1)?.elapsed ?? 0);
    chart.show([{ points: bounded, end, job }]);
  }

  show(brief, []);
  await watchJob(brief, show, signal);

  if (job.proof === "ready") others.append(proofButton(job, errors));
  others.append(deleteButton(job, errors, say));
  root.append(card(null, h("details", h("summary", "Details"), facts(job, say))));
}

/** A job that was settled at once, in a step or two, has no course to draw. */
function wasInstant(job, points) {
  const steps = new Set(points.map((point) => `${point.lower_bound} ${point.upper_bound}`)).size;
  return hasEnded(job) && job.elapsed < 0.5 && steps < 6;
}

/** Redraws only when the key changes, so that a button keeps its focus between ticks. */
function onChangeOf(draw) {
  let shown;
  return (key, value) => {
    if (JSON.stringify(key) !== shown) draw(value);
    shown = JSON.stringify(key);
  };
}
