// From files, or from an instance that the service already holds, to a new job.

import { instancePath, jobPath, load, summaryOf } from "../api.js";
import { card, fill, h, notice, setTitle } from "../dom.js";
import { jobTable } from "../job-list.js";
import { ownInstance } from "../job/instance.js";
import { startJob } from "../submit.js";
import { hasChanged } from "./first-lines.js";
import { takeOver } from "./handover.js";
import { keptFiles } from "./kept-files.js";
import { acceptDrops, picker } from "./picker.js";
import { Reading } from "./reading.js";
import { SIDE_ROLES, withRoles } from "./roles.js";
import { Settings } from "./settings.js";

const RECENT_JOBS = 3;
const MOST_FILES = 1 + SIDE_ROLES.length;

export async function showStart(root, signal) {
  const loading = loadForms(signal);
  const [recent, errors] = [h("section.stack"), h("div")];
  const start = h("div.stack.wide", errors, picker(pick), recent);
  let [picked, plan] = [new AbortController(), null];

  function leaveFile() {
    picked.abort();
    [picked, plan] = [new AbortController(), null];
    fill(errors);
    setTitle("");
    fill(root, start);
  }

  async function pick(list, options = {}, config = {}) {
    const [forms, files] = await Promise.all([loading, withRoles(list.slice(0, MOST_FILES))]);
    leaveFile();
    if (list.length > MOST_FILES) return fill(errors, tooMany(list));
    const back = h("button", { type: "button", onclick: leaveFile }, "Choose another file");
    const ended = AbortSignal.any([signal, picked.signal]);
    plan = showPlan(root, forms, { files, options }, { config }, back, ended);
  }

  leaveFile();
  acceptDrops((list) => {
    if (plan && list.length === 1) plan.files.take(list[0], () => pick(list));
    else pick(list);
  }, signal);
  // These links name the address that is already open, so the browser would do nothing.
  for (const link of document.querySelectorAll('.masthead a[href="#/"]')) {
    link.addEventListener("click", leaveFile, { signal });
  }
  const newest = load(summaryOf("v1/jobs", { limit: RECENT_JOBS }), signal);
  const [{ items }] = await Promise.all([newest, loading]);
  if (items.length) {
    const title = h("div.spread", h("h2", "Recent jobs"), h("a", { href: "#/jobs" }, "All jobs"));
    fill(recent, title, card(null, jobTable(items)));
  }
}

function tooMany(list) {
  const rule = "An instance has one main file, and at most a table of sets and one of elements.";
  return notice("error", `That is ${list.length} files. ${rule}`);
}

/** Another job on an instance, with the settings of the job that the address names. */
export async function showInstance(root, signal, id, query) {
  const [forms, job] = await Promise.all([
    loadForms(signal),
    query.has("job") ? load(jobPath(query.get("job")), signal) : { config: {} },
  ]);
  const source = await sourceOf(id, job, signal);
  const handed = takeOver(job);
  const back = job.id && h("a.button", { href: `#/jobs/${job.id}` }, "Back to the job");
  let shown = new AbortController();
  const earlier = { ...job, config: handed?.config ?? job.config };
  let plan = showPlan(root, forms, source, earlier, back, AbortSignal.any([signal, shown.signal]));
  if (handed?.questions.length) plan.ask(handed.questions);

  async function pick(list) {
    if (list.length > MOST_FILES) return root.prepend(tooMany(list));
    const fresh = { files: await withRoles(list), options: {} };
    shown.abort();
    shown = new AbortController();
    const ended = AbortSignal.any([signal, shown.signal]);
    plan = showPlan(root, forms, fresh, { config: {} }, back, ended);
  }

  acceptDrops(
    (list) => (list.length > 1 ? pick(list) : plan.files.take(list[0], () => pick(list))),
    signal,
  );
}

/** The stored instance, and the files that it was read from, as far as this browser has them. */
async function sourceOf(id, job, signal) {
  const stored = await (job.id ? ownInstance(job, signal) : load(instancePath(id), signal));
  const kept = job.id && (await keptFiles(job.id));
  if (kept && !(await Promise.all(Object.values(kept.files).map(hasChanged))).includes(true))
    return { ...kept, stored };
  const { name, read_options: options, preview } = job.source ?? stored;
  const hasTable = (role) => {
    const table = role.replace("_table", "");
    const isSheet = options[`${table}_sheet`] != null;
    return !isSheet && preview?.columns.some((column) => column.table === table);
  };
  const roles = ["file", ...SIDE_ROLES.filter(hasTable)];
  return { files: Object.fromEntries(roles.map((role) => [role, null])), name, options, stored };
}

/** The form for one job. `earlier` is a job to take the settings from, or just { config }. */
function showPlan(root, { forms, methods }, source, earlier, back, signal) {
  const title = h("h1", { tabIndex: -1 });
  const onRead = (instance) => (settings.describe(instance), showName());
  const reading = new Reading(source, forms.read_options, onRead, signal);
  const settings = new Settings(forms.config, methods, earlier.config, {
    valueQuestions: reading.valueQuestions,
    onCount: (counted) => reading.count(counted),
    onSolve,
  });
  const firstName = source.files.file?.name ?? source.name;
  const nameNow = () => {
    const name = reading.files.byRole.file?.name ?? firstName;
    return (name === firstName && earlier.name) || name;
  };

  function showName() {
    fill(title, nameNow() ?? "Unnamed instance");
    setTitle(title.textContent);
  }

  async function onSolve(config) {
    try {
      await solve(config);
    } catch (error) {
      if (error.status !== 404) throw error;
      reading.forget(); // It was deleted, or was another owner's.
      await solve(config);
    }
  }

  async function solve(config) {
    const instance = await reading.instance();
    if (!instance) return;
    const source = reading.source();
    const kept = Object.values(source.files).every(Boolean) ? source : null;
    try {
      await startJob(instance.id, config, { name: nameNow(), priority: earlier.priority }, kept);
    } catch (error) {
      if (error.problem?.code !== "option_needed") throw error;
      await reading.ask(error.problem.questions);
    }
  }

  const about = earlier.id && h("p.muted", "Another job, which starts from that job's settings");
  showName();
  fill(
    root,
    h("div.spread", h("div.heading", title, about), back),
    card(null, reading.element),
    settings.element,
  );
  title.focus();
  return reading;
}

async function loadForms(signal) {
  const [forms, methods] = await Promise.all([
    load("page/forms.json", signal),
    load("v1/methods", signal),
  ]);
  return { forms, methods: methods.items };
}
