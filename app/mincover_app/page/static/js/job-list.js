// Every job, newest first. The search, the filter and the page are in the address.

import { address, pause } from "./api.js";
import { actionButton, card, fill, h, notice, redraw, setText, setTitle } from "./dom.js";
import { JobPages, PAGE_JOBS } from "./job-pages.js";
import { deleteJob } from "./job/actions.js";
import { loadInstance } from "./job/instance.js";
import { gapText, hasCover, objectiveNote } from "./job/objective.js";
import { questionText } from "./job/question.js";
import { badge, hasEnded, nameOf } from "./job/state.js";
import { forTab } from "./storage.js";
import { plainTable } from "./table.js";
import { ageText, counted, numberText, secondsText } from "./text.js";

const REFRESH_MS = 2000;
const TYPING_PAUSE_MS = 250;
const FILTERS = {
  "": ["All jobs", []],
  active: ["Queued or running", ["queued", "running"]],
  completed: ["Completed", ["completed"]],
  cancelled: ["Stopped", ["cancelled"]],
  failed: ["Failed", ["failed"]],
};

export const JOB_COLUMNS = {
  state: { title: "State", cell: badge },
  cost: { title: "Cost", numeric: true, cell: costCell },
  gap: { title: "Gap", numeric: true, minor: true, cell: gapText },
  time: { title: "Time", numeric: true, minor: true, cell: (job) => secondsText(job.elapsed) },
};

function costCell(job) {
  const note = objectiveNote(job);
  return [numberText(job.cost), note && h("small.muted", note)];
}

/** `actions` gives a job's buttons, and `instances` has some of the jobs' instances, by id. */
export function jobTable(jobs, actions, instances = new Map()) {
  const asked = (job) =>
    questionText(hasDemand(job) ? { source: instances.get(job.instance_id), ...job } : job);
  const siblings = Map.groupBy(jobs, (job) => job.instance_id);
  const name = (job) => [
    h("a.name", { href: `#/jobs/${job.id}` }, nameOf(job)),
    h("small.muted", `${asked(job)} · ${job.config.method}, ${ageText(job.created_at)}`),
    h("small.omitted", omissionsOf(job).join(", ")),
  ];
  const compare = (job) =>
    siblings.get(job.instance_id).length > 1 &&
    h("a", { href: `#/compare/${job.instance_id}` }, "Compare");
  const unseen = (title) => ({ title: h("span.unseen", title), numeric: true });
  const columns = [
    { title: "Job", cell: name },
    ...Object.values(JOB_COLUMNS),
    siblings.size < jobs.length && { ...unseen("Compare"), minor: true, cell: compare },
    actions && { ...unseen("Actions"), cell: actions },
  ];
  return h("div.jobs", plainTable(columns.filter(Boolean), jobs));
}

/** Only the instance tells whether such a demand is a number of times or an amount. */
const hasDemand = ({ config }) => config.demand !== 1 || config.demand_share != null;

/** Adds to `known` the instances that `jobTable` needs for these jobs. */
export async function instancesFor(jobs, signal, known = new Map()) {
  const ids = new Set(jobs.filter(hasDemand).map((job) => job.instance_id));
  const learn = async (id) => known.set(id, await loadInstance(id, signal));
  await Promise.all([...ids].filter((id) => !known.has(id)).map(learn));
  return known;
}

function omissionsOf(job) {
  const { left_out, uncovered } = job;
  const fate = hasCover(job) ? "skipped" : "that cannot be covered";
  return [
    left_out && `${counted(left_out.count, "element")} left out`,
    uncovered && `${counted(uncovered.count, "element")} ${fate}`,
  ].filter(Boolean);
}

export async function showJobList(root, signal, _, query) {
  setTitle("Jobs");
  const search = h("input", {
    type: "search",
    placeholder: "Search by name",
    ariaLabel: "Search the jobs by name",
    maxLength: 1000,
    value: query.get("name") ?? "",
  });
  const option = ([value, [title]]) =>
    h("option", { value, selected: value === query.get("state") }, title);
  const filter = h("select", { ariaLabel: "Show" }, Object.entries(FILTERS).map(option));
  const [list, errors, range] = [h("div"), h("div"), h("span.muted", { role: "status" })];
  const turner = (label, step) =>
    h("button", { type: "button", ariaDisabled: "true", onclick: turn(step) }, label);
  const turn = (step) => (event) => {
    if (event.target.ariaDisabled === "true") return;
    history.pushState(null, "", location.hash);
    showNow(pages[step]());
  };
  const [newer, older] = [turner("Newer", "newer"), turner("Older", "older")];
  const instances = new Map();
  let [pages, wanted, typing] = [];

  function openPage(number) {
    wanted = { name: search.value.trim() || null, state: filter.value || null };
    pages = new JobPages({ ...wanted, state: FILTERS[filter.value][1] }, signal);
    return pages.open(number);
  }

  function startOver() {
    clearTimeout(typing);
    if (signal.aborted) return;
    showNow(openPage(1));
    showAddress(1);
  }

  function showAddress(page) {
    const hash = address("#/jobs", { ...wanted, page: page > 1 ? page : null });
    if (hash !== location.hash) history.replaceState(null, "", hash);
    forTab.set("job-list", hash);
  }

  function deleter(job) {
    if (!hasEnded(job)) return null;
    const remove = async () => (await deleteJob(job)) && show(pages.again());
    const button = actionButton(".danger.quiet", "Delete", errors, remove);
    return Object.assign(button, { ariaLabel: `Delete ${nameOf(job)}` });
  }

  async function show(reading) {
    const own = pages;
    const { items, next, total, cursor, skipped } = await reading;
    await instancesFor(items, signal, instances);
    if (own !== pages || signal.aborted) return;
    showAddress(1 + Math.ceil(skipped / PAGE_JOBS));
    const isNarrowed = Boolean(wanted.name ?? wanted.state);
    redraw(list, items.length ? jobTable(items, deleter, instances) : emptyList(isNarrowed, next));
    setText(range, rangeText(skipped, items.length, total));
    [newer.ariaDisabled, older.ariaDisabled] = [!cursor, !next];
  }

  const showNow = (reading) =>
    show(reading).catch((error) => signal.aborted || fill(errors, notice("error", error.message)));

  filter.onchange = startOver;
  search.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(startOver, TYPING_PAUSE_MS);
  };
  // The pager is above the list, where a shorter page does not move it from under the pointer.
  const pager = h("div.row.small.pager", range, newer, older);
  fill(
    root,
    h("div.spread", h("h1", "Jobs"), h("a.button.primary", { href: "#/" }, "New job")),
    card(null, h("div.job-tools", { role: "search" }, search, filter, pager), errors, list),
  );
  await show(openPage(Math.max(Number.parseInt(query.get("page")) || 1, 1)));
  for (;;) {
    await pause(REFRESH_MS, signal);
    await show(pages.again());
  }
}

function rangeText(skipped, count, total) {
  if (!count) return "";
  const range = `${numberText(skipped + 1)}–${numberText(skipped + count)}`;
  return total === null ? range : `${range} of ${numberText(total)}`;
}

function emptyList(isNarrowed, hasMore) {
  const advice = hasMore ? "Older jobs are yet to be searched." : "Try another name, or all jobs.";
  const [title, detail] = isNarrowed
    ? ["No job matches", advice]
    : ["No jobs yet", "Solve a file or an example, and it is kept here."];
  return h("div.empty", h("h2", title), h("p.muted", detail));
}
