// The jobs on one instance: laid over each other in one chart, and ranked for each question.

import { pause } from "../api.js";
import { Chart, RUN_COLOURS } from "../chart/chart.js";
import { card, fill, h, redraw, setText, setTitle } from "../dom.js";
import { JOB_COLUMNS } from "../job-list.js";
import { formLink } from "../job/actions.js";
import { loadInstance } from "../job/instance.js";
import { bestText, gapText, hasCover, isMaximised, objectiveOf } from "../job/objective.js";
import { questionFields, questionText } from "../job/question.js";
import { hasEnded } from "../job/state.js";
import { groupedTable } from "../table.js";
import { ageText, choiceText, counted, numberText, secondsText } from "../text.js";
import { inNouns, nounsOf, optionLabel } from "../wording.js";
import { areTied, byQuestion, hasInherited, listJobs } from "./jobs.js";
import { Lines } from "./lines.js";

const FIRST_LINES = 6; // of the chart's colours, so that the user can add some
const FIRST_ROWS = RUN_COLOURS + 2;

export async function showComparison(root, signal, instanceId) {
  let jobs = await listJobs(instanceId, [], signal);
  if (!jobs.length)
    throw Object.assign(new Error("There are no jobs on this instance."), { status: 404 });
  const instance = await loadInstance(instanceId, signal);
  const say = (text) => inNouns(text, nounsOf(instance));
  const withSource = (job) => ({ ...job, source: instance, unit: instance?.read_options.unit });
  const [chart, lines, configs] = [new Chart(signal), new Lines(), new Map()];
  const [table, about] = [h("div.stack"), h("p.muted")];
  let [questions, labels, showsAll] = [[], new Map(), false];

  const toggle = (job, shown) => (shown ? lines.add(job) : lines.remove(job));
  const changed = () => show().catch(() => {}); // The loop below meets any lasting error too.
  async function show() {
    const isListed = (job, rank) => showsAll || rank < FIRST_ROWS || lines.colourOf(job) >= 0;
    const groups = questions.map((rivals) => ({
      title: questionTitle(rivals, say),
      rows: rivals.filter(isListed).map((job) => ({ job, rivals, label: labels.get(job.id) })),
    }));
    const all = h("button", { type: "button" }, `Show all ${counted(jobs.length, "job")}`);
    all.onclick = () => ((showsAll = true), changed());
    redraw(
      table,
      groupedTable(
        columnsFor(questions.flat(), lines, (job, shown) => (toggle(job, shown), changed())),
        groups,
      ),
      groups.flatMap(({ rows }) => rows).length < jobs.length && h("div", all),
    );
    const runs = await lines.runsOf(questions.flat(), signal);
    const stillShown = runs.filter((run) => lines.colourOf(run.job) === run.colour);
    chart.show(stillShown.map((run) => ({ ...run, label: labels.get(run.job.id).name })));
  }

  const name = jobs[0].name ?? "Jobs on one instance";
  setTitle(`Compare ${name}`);
  fill(
    root,
    h(
      "div.spread",
      h("div.heading", h("h1", name), about),
      formLink(jobs.at(-1), ".primary", "Add a job"),
    ),
    card(null, chart.element),
    card(null, table),
  );

  for (;;) {
    questions = await byQuestion(jobs.map(withSource), configs, signal);
    const fresh = labels.size ? jobs : (questions[0] ?? []).slice(0, FIRST_LINES).reverse();
    for (const job of fresh) if (!labels.has(job.id)) lines.add(job);
    labels = labelsOf(jobs, questions, say);
    const asked = questions.length > 1 ? `, which ask ${questions.length} different questions` : "";
    setText(about, `${counted(jobs.length, "job")} on this instance${asked}`);
    await show();
    await pause(jobs.every(hasEnded) ? 5000 : 1000, signal);
    jobs = await listJobs(instanceId, jobs, signal);
  }
}

function questionTitle(rivals, say) {
  const ties = rivals.filter((job) => areTied(job, rivals[0])).length;
  const tied = ties > 1 ? `, of which ${numberText(ties)} share the best answer` : "";
  return [say(questionText(rivals[0])), h("small.muted", counted(rivals.length, "job") + tied)];
}

/** Each job's number, and a name that tells it from its rivals, by its id. */
function labelsOf(jobs, questions, say) {
  const numbers = new Map(jobs.map((job, position) => [job.id, position + 1]));
  const labels = questions.flatMap((rivals) => {
    const varying = varyingSettings(rivals);
    const areNamed = rivals.some((job) => job.name !== jobs[0].name);
    return rivals.map((job) => {
      const settings = settingsOf(job).filter(([name]) => varying.has(name));
      const differences = settings.map(([name, text]) =>
        say(`${optionLabel(name).toLowerCase()} ${text}`),
      );
      const title = `${numbers.get(job.id)}. ${job.config.method}`;
      const notes = [areNamed && job.name, ...differences].filter(Boolean);
      const name = [title, ...notes.slice(0, 2)].join(", ");
      return [job.id, { number: numbers.get(job.id), title, notes, name }];
    });
  });
  return new Map(labels);
}

/** How a job searches, as [name, text]. What it asks is in the title above it. */
function settingsOf(job) {
  const { method, options, initial_covers, ...config } = job.config;
  const starts = job.list_sizes.initial_cover;
  const all = { ...config, ...options, from: starts ? counted(starts, "set") : null };
  return Object.entries(all)
    .filter(([name, value]) => value !== null && !questionFields(job).includes(name))
    .map(([name, value]) => [name, choiceText(value)]);
}

/** An option varies only if it does among the jobs of its own method. */
function varyingSettings(rivals) {
  const varyingAmong = (jobs) =>
    [...Map.groupBy(jobs.flatMap(settingsOf), ([name]) => name)]
      .filter(([name, all]) => {
        // A job has no `threads` until it starts.
        const someLackIt = all.length < jobs.length && name !== "threads";
        return someLackIt || all.some(([, text]) => text !== all[0][1]);
      })
      .map(([name]) => name);
  const isShared = (name) => name === "from" || name in rivals[0].config;
  const byMethod = Map.groupBy(rivals, (job) => job.config.method);
  return new Set([
    ...varyingAmong(rivals).filter(isShared),
    ...[...byMethod.values()].flatMap(varyingAmong),
  ]);
}

function columnsFor(jobs, lines, onToggle) {
  const choice = ({ job, rivals, label }) => {
    const colour = lines.colourOf(job);
    const box = h(colour >= 0 ? `input.run-${colour}` : "input", {
      type: "checkbox",
      defaultChecked: colour >= 0, // An attribute, so that `redraw` sees a change.
      ariaLabel: `Show job ${label.number} in the chart`,
    });
    box.onchange = () => onToggle(job, box.checked);
    const link = h("a.name", { href: `#/jobs/${job.id}` }, label.title);
    const about = h("small.muted", [...label.notes, ageText(job.created_at)].join(", "));
    return h("div.check", box, h("div", link, standing(job, rivals), about));
  };
  const figure = (title, text) => ({
    title,
    numeric: true,
    minor: true,
    cell: ({ job, rivals }) => text(job, rivals),
  });
  const titles = new Set(jobs.map((job) => objectiveOf(job).title));
  const answer = ({ job }) => [
    bestText(job),
    titles.size > 1 && hasCover(job) && h("small.muted", objectiveOf(job).title.toLowerCase()),
  ];
  return [
    { title: "Job", cell: choice },
    { title: "State", minor: true, cell: ({ job }) => JOB_COLUMNS.state.cell(job) },
    { title: titles.size > 1 ? "Answer" : [...titles][0], numeric: true, cell: answer },
    figure(jobs.some(isMaximised) ? "Bound" : "Lower bound", (job) =>
      objectiveOf(job).boundText(job),
    ),
    figure("Gap", gapText),
    figure("Found after", foundText),
    figure("Time", (job) => secondsText(job.elapsed)),
  ];
}

function foundText(job, rivals) {
  if (hasInherited(job, rivals)) return "inherited";
  return job.time_to_best === null ? "–" : secondsText(job.time_to_best);
}

/** A job wins only against others that ask the same. */
function standing(job, rivals) {
  if (rivals.length < 2 || !areTied(job, rivals[0])) return null;
  if (job !== rivals[0]) return h("span.badge.plain", { title: "As good as the best" }, "Tied");
  return h("span.badge.good", rivals.every(hasEnded) ? "Best" : "Best so far");
}
