// From files, or from an instance that the service already holds, to a new job.

import { instancePath, jobPath, load, summaryOf } from "../api.js";
import { card, fill, h, notice } from "../dom.js";
import { instancesFor, jobTable } from "../job-list.js";
import { loadInstance, ownInstance } from "../job/instance.js";
import { earlierJobOf } from "../job/state.js";
import { Draft } from "./draft.js";
import { hasChanged } from "./first-lines.js";
import { loadForms, showForm } from "./form.js";
import { takeOver } from "./handover.js";
import { keptFiles } from "./kept-files.js";
import { withProjectZipped } from "./marxan.js";
import { acceptDrops, picker } from "./picker.js";
import { SIDE_ROLES, withRoles } from "./roles.js";

const RECENT_JOBS = 3;
const MOST_FILES = 1 + SIDE_ROLES.length;

export async function showStart(root, signal) {
  const recent = h("section.stack");
  const { pick, errors } = takeFiles(signal);
  fill(root, errors, picker(pick), recent);
  const { items } = await load(summaryOf("v1/jobs", { limit: RECENT_JOBS }), signal);
  if (items.length) {
    const title = h("div.spread", h("h2", "Recent jobs"), h("a", { href: "#/jobs" }, "All jobs"));
    fill(recent, title, card(null, jobTable(items, null, await instancesFor(items, signal))));
  }
}

/** The form for files that were chosen in this tab. */
export async function showDraft(root, signal, id) {
  const draft = new Draft(id);
  if (!draft.state) return location.replace("#/");
  let reading;
  const { errors } = takeFiles(signal, () => reading?.files);
  const [forms, source] = await Promise.all([loadForms(signal), sourceOfDraft(draft, signal)]);
  const onclick = () => (location.hash = "#/");
  const back = h("button", { type: "button", onclick }, "Choose another file");
  const earlier = { config: draft.state.config ?? {} };
  reading = showForm(root, forms, { source, earlier, draft, back }, signal);
  root.prepend(errors);
}

/** Another job on an instance, with the settings of the job that the address names. */
export async function showInstance(root, signal, id, query) {
  const draft = Draft.here();
  let reading;
  const { errors } = takeFiles(signal, () => reading?.files);
  const [forms, job] = await Promise.all([
    loadForms(signal),
    query.has("job") ? load(jobPath(query.get("job")), signal) : { config: {} },
  ]);
  const source = await (draft.state ? sourceOfDraft(draft, signal) : sourceOf(id, job, signal));
  if (!draft.state) draft.shareFiles(job.id, source.files);
  const handed = takeOver(job);
  const back = job.id && h("a.button", { href: `#/jobs/${job.id}` }, "Back to the job");
  // The cover that a job went on from is not one of its settings.
  const isContinued = job.id && earlierJobOf(job) && !job.config.change_cost;
  const settings = isContinued ? { ...job.config, initial_cover: null } : job.config;
  const earlier = { ...job, config: handed?.config ?? settings };
  reading = showForm(root, forms, { source, earlier, draft, back }, signal);
  root.prepend(errors);
  if (handed?.questions.length) reading.ask(handed.questions);
}

/** Files that are picked or dropped open a new form, unless one alone is dropped on `openFiles`. */
function takeFiles(signal, openFiles = () => null) {
  const errors = h("div");

  async function pick(chosen, options = {}, config = {}) {
    const list = await withProjectZipped(chosen);
    if (list.length > MOST_FILES) return fill(errors, tooMany(list)).scrollIntoView(false);
    const [draft, files] = [new Draft(), await withRoles(list)];
    if (signal.aborted) return;
    draft.save({ files, name: files.file.name, options, config });
    location.hash = `#/new/${draft.id}`;
  }

  function take(list) {
    if (openFiles() && list.length === 1) openFiles().take(list[0], () => pick(list));
    else pick(list);
  }

  const refuse = (error) => fill(errors, notice("error", error.message)).scrollIntoView(false);
  acceptDrops(take, refuse, signal);
  return { pick, errors };
}

function tooMany(list) {
  const rule = "An instance has one main file, and at most a table of sets and one of elements.";
  return notice("error", `That is ${list.length} files. ${rule}`);
}

async function sourceOfDraft(draft, signal) {
  const { instanceId } = draft.state;
  const stored = instanceId && (await loadInstance(instanceId, signal));
  return { ...draft.state, files: await draft.files(), stored };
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
