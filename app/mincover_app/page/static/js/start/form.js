// The form for one job: the files as they were read, and the settings.

import { load } from "../api.js";
import { card, fill, h, setText, setTitle } from "../dom.js";
import { startJob } from "../submit.js";
import { Reading } from "./reading.js";
import { Settings } from "./settings.js";

export async function loadForms(signal) {
  const [forms, methods] = await Promise.all([
    load("page/forms.json", signal),
    load("v1/methods", signal),
  ]);
  return { forms, methods: methods.items };
}

/** `earlier` is a job to take the settings from, or just { config }. It gives the Reading. */
export function showForm(root, { forms, methods }, { source, earlier, draft, back }, signal) {
  const title = h("h1", { tabIndex: -1 });
  const onChange = () => queueMicrotask(noteChange);
  const onRead = (instance) => settings.describe(instance);
  const reading = new Reading(source, forms.read_options, { onRead, onChange }, signal);
  const settings = new Settings(forms.config, methods, earlier.config, {
    name: earlier.name === earlier.source?.name ? null : earlier.name,
    state: draft.state?.settings,
    valueQuestions: reading.valueQuestions,
    onCount: (counted) => reading.count(counted),
    markedSets: () => reading.markedSets(),
    onIgnoreTargets: () => reading.ignoreTargets(),
    onSolve,
    signal,
  });
  const nameNow = () => settings.name.read()?.trim() || reading.files.mainName;

  function noteChange() {
    if (signal.aborted) return;
    settings.name.input.placeholder = reading.files.mainName ?? "";
    setText(title, nameNow() ?? "Unnamed instance");
    setTitle(title.textContent);
    draft.save({ ...reading.source(), settings: settings.state });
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
      const about = { name: nameNow(), priority: earlier.priority };
      const job = await startJob(instance.id, config, about, kept);
      if (kept) draft.shareFiles(job.id, kept.files);
    } catch (error) {
      if (error.problem?.code !== "option_needed") throw error;
      await reading.ask(error.problem.questions);
    }
  }

  const about = earlier.id && h("p.muted", "Another job, which starts from that job's settings");
  for (const type of ["input", "change"]) root.addEventListener(type, onChange);
  noteChange();
  fill(
    root,
    h("div.spread", h("div.heading", title, about), back),
    card(null, reading.element),
    settings.element,
  );
  title.focus();
  return reading;
}
