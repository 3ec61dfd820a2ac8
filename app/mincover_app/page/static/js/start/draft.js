// A form as it was left, for a reload and for Back. The tab keeps what was typed, and the files
// are kept as a job's are.

import { onKeyChange } from "../key.js";
import { forTab } from "../storage.js";
import { dropFiles, keepFiles, keptFiles } from "./kept-files.js";

const MOST_DRAFTS = 10;
const FILES_KEPT_MS = 86_400_000;

// The very files that were chosen, which unlike their copies tell of a change on disk.
const filesInUse = new Map();

const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("");
const ids = () => forTab.get("drafts")?.split(" ") ?? [];

onKeyChange(() => ids().forEach((id) => new Draft(id).erase()));

export class Draft {
  /** What was last saved, or null. */
  state = null;
  #filesId = null;

  constructor(id = newId()) {
    this.id = id;
    const saved = JSON.parse(forTab.get(`draft.${id}`));
    if (saved) [this.state, this.#filesId] = [saved.state, saved.filesId];
  }

  /** That of the present place in the tab's history. */
  static here() {
    const draft = new Draft(history.state?.draft);
    history.replaceState({ draft: draft.id }, "");
    return draft;
  }

  /** By role. A file that this browser does not hold is null. */
  async files() {
    if (!filesInUse.has(this.id)) {
      const kept = this.#filesId && (await keptFiles(this.#filesId));
      const entries = this.state.roles.map((role) => [role, kept?.files[role] ?? null]);
      filesInUse.set(this.id, Object.fromEntries(entries));
    }
    return filesInUse.get(this.id);
  }

  save({ files, ...state }) {
    const [entries, before] = [Object.entries(files), filesInUse.get(this.id) ?? {}];
    const isSame = (role) => files[role] === before[role];
    if (!Object.keys({ ...files, ...before }).every(isSame)) {
      this.#refile(`${this.id}-${newId()}`, files);
      const held = Object.fromEntries(entries.filter(([, file]) => file));
      keepFiles(this.#filesId, { files: held, keptMs: FILES_KEPT_MS });
    }
    this.state = { ...state, roles: Object.keys(files) };
    this.#store();
  }

  /** A job has these files, so the draft needs no copy, and none outlives the job. */
  shareFiles(jobId, files) {
    this.#refile(jobId, files);
    if (this.state) this.#store();
  }

  erase() {
    this.#refile(null);
    filesInUse.delete(this.id);
    forTab.set(`draft.${this.id}`, null);
    const others = ids().filter((id) => id !== this.id);
    forTab.set("drafts", others.join(" ") || null);
  }

  #refile(filesId, files) {
    if (this.#filesId?.startsWith(`${this.id}-`)) dropFiles(this.#filesId);
    this.#filesId = filesId;
    filesInUse.set(this.id, files);
  }

  #store() {
    const saved = { state: this.state, filesId: this.#filesId };
    forTab.set(`draft.${this.id}`, JSON.stringify(saved));
    const newestFirst = [...new Set([this.id, ...ids()])];
    forTab.set("drafts", newestFirst.join(" "));
    for (const id of newestFirst.slice(MOST_DRAFTS)) new Draft(id).erase();
  }
}
