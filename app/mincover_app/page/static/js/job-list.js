// Every job, newest first. The search, the filter and the page are in the address.

import { address, load, pause, summaryOf } from "./api.js";
import { actionButton, card, fill, h, notice, redraw, setText, setTitle } from "./dom.js";
import { deleteJob } from "./job/actions.js";
import { gapText, hasCover, objectiveNote } from "./job/objective.js";
import { questionText } from "./job/question.js";
import { badge, hasEnded, nameOf } from "./job/state.js";
import { forTab } from "./storage.js";
import { plainTable } from "./table.js";
import { ageText, counted, numberText, secondsText } from "./text.js";

const PAGE_JOBS = 25;
const MOST_AT_ONCE = 1000;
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

/** `actions` gives a job's buttons. */
export function jobTable(jobs, actions) {
  const siblings = Map.groupBy(jobs, (job) => job.instance_id);
  const name = (job) => [
    h("a.name", { href: `#/jobs/${job.id}` }, nameOf(job)),
    h("small.muted", `${questionText(job)} · ${job.config.method}, ${ageText(job.created_at)}`),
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

function omissionsOf(job) {
  const { left_out, uncovered } = job;
  const fate = hasCover(job) ? "skipped" : "that cannot be covered";
  return [
    left_out && `${counted(left_out.count, "element")} left out`,
    uncovered && `${counted(uncovered.count, "element")} ${fate}`,
  ].filter(Boolean);
}

/** The jobs that match a search, by page. The service has cursors, and the address a number. */
class Pages {
  #query;
  #signal;
  #cursors = new Map([[1, null]]);

  constructor(name, filter, signal) {
    this.#query = { name: name || null, state: FILTERS[filter][1] };
    this.#signal = signal;
  }

  /** This page, or the last if there are fewer. */
  async read(wanted) {
    await this.#findCursor(wanted);
    const page = this.#nearestTo(wanted);
    const found = await this.#fetch(page, 1);
    if (found.items.length || found.next || page === 1) return { ...found, page };
    return this.read(page - 1);
  }

  async #findCursor(wanted) {
    for (let page; (page = this.#nearestTo(wanted)) < wanted;) {
      const count = Math.min(wanted - page, MOST_AT_ONCE / PAGE_JOBS);
      const { items, next } = await this.#fetch(page, count);
      if (next) continue;
      const last = page + Math.ceil(items.length / PAGE_JOBS) - 1;
      wanted = Math.max(Math.min(last, wanted - 1), 1);
    }
  }

  #nearestTo(wanted) {
    return Math.max(...[...this.#cursors.keys()].filter((page) => page <= wanted));
  }

  async #fetch(page, count) {
    const query = { ...this.#query, cursor: this.#cursors.get(page), limit: count * PAGE_JOBS };
    const found = await load(summaryOf("v1/jobs", query), this.#signal);
    if (found.next) this.#cursors.set(page + count, found.next);
    return found;
  }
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
    page = Math.max(page + step, 1);
    history.pushState(null, "", addressNow());
    refreshNow();
  };
  const [newer, older] = [turner("Newer", -1), turner("Older", 1)];
  const newPages = () => new Pages(search.value.trim(), filter.value, signal);
  let [pages, page] = [newPages(), Math.max(Number.parseInt(query.get("page")) || 1, 1)];
  let [latest, typing] = [null, null];

  function addressNow() {
    const [name, state] = [search.value.trim() || null, filter.value || null];
    return address("#/jobs", { name, state, page: page > 1 ? page : null });
  }

  function startOver() {
    clearTimeout(typing);
    if (signal.aborted) return;
    [pages, page] = [newPages(), 1];
    history.replaceState(null, "", addressNow());
    refreshNow();
  }

  function deleter(job) {
    if (!hasEnded(job)) return null;
    const remove = async () => (await deleteJob(job)) && refresh();
    const button = actionButton(".danger.quiet", "Delete", errors, remove);
    return Object.assign(button, { ariaLabel: `Delete ${nameOf(job)}` });
  }

  async function refresh() {
    const reading = (latest = pages.read(page));
    const { items, next, total, page: found } = await reading;
    if (reading !== latest || signal.aborted) return;
    if (found !== page) {
      page = found;
      history.replaceState(null, "", addressNow());
    }
    forTab.set("job-list", location.hash);
    const isNarrowed = Boolean(search.value.trim() || filter.value);
    redraw(list, items.length ? jobTable(items, deleter) : emptyList(isNarrowed, next));
    setText(range, rangeText(page, items.length, total));
    [newer.ariaDisabled, older.ariaDisabled] = [page === 1, !next];
  }

  const refreshNow = () =>
    refresh().catch((error) => signal.aborted || fill(errors, notice("error", error.message)));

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
  for (;;) {
    await refresh();
    await pause(REFRESH_MS, signal);
  }
}

function rangeText(page, count, total) {
  if (!count) return "";
  const skipped = (page - 1) * PAGE_JOBS;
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
