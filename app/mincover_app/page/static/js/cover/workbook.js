// The open plan as a workbook, in the page's own words and columns. The service only packs it.

import { fetchJson, jobPath, request } from "../api.js";
import { hasAmounts } from "../job/amounts.js";
import { readingText } from "../job/asked.js";
import { warningsOf } from "../job/notices.js";
import { bestOf, coverageOf, gapText, isMaximised, objectiveOf } from "../job/objective.js";
import { NAMED_LISTS, questionText } from "../job/question.js";
import { nameOf } from "../job/state.js";
import { detailFor, verdictOf } from "../job/verdict.js";
import { asJob, countsSets, isPoint, limitOf, plansOf } from "../plans/plan.js";
import { haveSameSets, listsPlans } from "../plans/plans.js";
import { titled } from "../text.js";
import { optionLabel } from "../wording.js";
import { aboutText } from "./about.js";
import { elementColumns, setColumns } from "./columns.js";
import { metText } from "./targets.js";

export async function workbookOf(open, say) {
  const { job, cover, path } = open;
  const [solution, covers] = await Promise.all([
    fetchJson(path("solution", { include: "details,assignment" })),
    listsPlans(job) ? fetchJson(`${jobPath(job.id)}/covers`) : { items: [] },
  ]);
  const plans = plansOf(job, covers.items);
  // A running job may have changed its plans between the two requests.
  if (cover !== null && !haveSameSets(plans[cover] ?? {}, solution)) return workbookOf(open, say);
  const shown = { ...(cover === null ? job : asJob(job, plans[cover])), ...solution };
  const [set, name] = [titled(say("set")), (noun) => titled(say(noun))];
  const changes = ["added", "dropped"].flatMap((how) =>
    (solution[how] ?? []).map((one) => [String(one), how]),
  );
  const members = plans.flatMap(({ number, sets }) => sets.map((one) => [number, String(one)]));
  const shares = (solution.primal_values ?? []).map((row) => [String(row.set), row.value]);
  const sheets = {
    Plan: [["About", "This plan"], ...aboutRows(shown, solution, say)],
    [name("sets")]: sheetOf(setColumns(job, solution, say), solution.details),
    [name("elements")]: sheetOf(elementColumns(job, solution.assignment, say), solution.assignment),
    ...(changes.length && { Changes: [[set, "Change"], ...changes] }),
    ...(plans.length && {
      Plans: plansSheet(job, plans, say),
      [name("sets by plan")]: [["Plan", set], ...members],
    }),
    ...(shares.length && { "LP values": [[set, "Value"], ...shares] }),
  };
  const headers = { "Content-Type": "application/json" };
  return request("v1/workbook", { method: "POST", headers, body: JSON.stringify(sheets) });
}

/** A name is text even if it is a number. */
function sheetOf(columns, rows) {
  const cellOf = ({ numeric, value, saved }, row) =>
    saved ? saved(row) : numeric ? value(row) : String(value(row));
  return [
    columns.map((column) => column.title),
    ...rows.map((row) => columns.map((column) => cellOf(column, row))),
  ];
}

const boundOf = (job) => (isMaximised(job) ? job.upper_bound : job.lower_bound);

function aboutRows(job, solution, say) {
  const { config, source, objective } = job;
  const { title, boundTitle } = objectiveOf(job);
  const lists = NAMED_LISTS.filter((field) => config[field]?.length);
  return [
    ["Job", nameOf(job)],
    ["Plan", job.plan?.number],
    ["Question", say(questionText(job))],
    ["Answer", say(verdictOf(job))],
    ["Notes", solution.final ? say(detailFor(job, solution)) : "The job had not ended yet."],
    ["Notes", say(aboutText(job, solution))],
    ["Targets", hasAmounts(job) ? metText(job, solution.assignment) : null],
    [title, bestOf(job)],
    [boundTitle, boundOf(job)],
    ["Gap", gapText(job)],
    ["Cost", title === "Cost" || config.ignore_costs ? null : job.cost],
    ["Radius", objective === "radius" ? null : (config.radius ?? source.read_options.radius)],
    ["Unit", job.unit],
    ...lists.map((field) => [say(optionLabel(field)), config[field]]),
    ["File", source.name],
    ["Read with", readingText(job)],
    ...warningsOf(job, say).map((text) => ["Warning", text]),
  ].filter(([, value]) => value != null && value !== "");
}

function plansSheet(job, plans, say) {
  const jobs = plans.map((plan) => asJob(job, plan));
  const { title, boundTitle } = objectiveOf(jobs[0]);
  const limit = say(optionLabel(countsSets(plans[0]) ? "max_sets" : "budget"));
  const columns = [
    ["Plan", ({ plan }) => plan.number],
    isPoint(plans[0]) && [limit, ({ plan }) => limitOf(plan)],
    [titled(say(`${plans[0].noun}s chosen`)), ({ plan }) => plan.size],
    title !== "Cost" && !job.config.ignore_costs && ["Cost", ({ cost }) => cost],
    !isMaximised(jobs[0]) && [coverageOf(job).title, (each) => each.covered_value],
    [title, bestOf],
    [boundTitle, boundOf],
    ["Gap", gapText],
  ].filter(Boolean);
  return sheetOf(
    columns.map(([title, saved]) => ({ title, saved })),
    jobs,
  );
}
