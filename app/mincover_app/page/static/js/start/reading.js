// Files on their way in: uploaded, shown as understood, and read again when anything changes.

import { uploadFiles } from "../api.js";
import { afterOutage } from "../connection.js";
import { afterClick, fill, h, notice } from "../dom.js";
import { Mistake, pointOut } from "../fields.js";
import { fieldsNamedIn, plainWords } from "../wording.js";
import { Files } from "./files.js";
import { ReadForm } from "./read-form.js";
import { understood, warningsOf } from "./understood.js";

const TYPING_PAUSE_MS = 700;
// Larger files are sent again only when the field is left, and not at each pause in typing.
const QUICK_BYTES = 10_000_000;

export class Reading {
  files;
  #signal;
  #onRead;
  #form;
  #stored;
  #attempt;
  #typing;
  #problem = h("div.stack", { tabIndex: -1 });
  #outcome = h("div.stack");

  /** `stored` is the instance that the service made of these files and options, if it has one. */
  constructor({ files, options, stored }, schema, onRead, signal) {
    this.#signal = signal;
    this.#onRead = onRead;
    this.files = new Files(files, stored?.name, (vacated) => {
      for (const role of vacated) this.#form.forgetTable(role.replace("_table", ""));
      this.#read();
    });
    this.#form = new ReadForm(schema, options);
    this.#stored = stored && { key: this.#keyOf(this.options()), instance: stored };
    const enter = h("button", { hidden: true }); // Without one, Enter in a field does nothing.
    const form = h("form.stack", { noValidate: true }, [
      this.#problem,
      this.#form.inView,
      this.#outcome,
      this.#form.fold,
      enter,
    ]);
    form.onchange = () => this.#read();
    form.onsubmit = (event) => {
      event.preventDefault();
      this.instance();
    };
    form.oninput = () => {
      clearTimeout(this.#typing);
      if (this.#isQuick()) this.#typing = setTimeout(() => this.#read(), TYPING_PAUSE_MS);
    };
    this.element = h("div.stack", this.files.element, form);
    this.#read();
  }

  options() {
    return this.#form.values();
  }

  set(name, value) {
    this.#form.set(name, value);
    this.#read();
  }

  /** The instance under the options now in the form, or null, with the reason in view. */
  async instance() {
    // What was read, or was wrong, may be of a file that has since been mended.
    if (await this.files.lacking(false)) this.#attempt.key = null;
    let attempt, instance;
    this.#read();
    while (attempt !== this.#attempt) instance = await (attempt = this.#attempt).instance;
    if (instance) return instance;
    if (attempt.mistake) pointOut(attempt.mistake);
    else if (this.#form.firstEmpty(attempt.asked)) this.#form.firstEmpty(attempt.asked).reveal();
    else this.#problem.focus();
    return null;
  }

  /** The service has lost the instance, so the files must be sent again. */
  forget() {
    this.#stored = this.#attempt.key = null;
  }

  #isQuick() {
    return Object.values(this.files.byRole).every((file) => !(file?.size >= QUICK_BYTES));
  }

  #keyOf(options) {
    // A list gives one name where the text that it replaces gave a list of one.
    return JSON.stringify([
      this.files.version,
      Object.entries(options).map((entry) => entry.flat()),
    ]);
  }

  #read() {
    if (this.#signal.aborted) return;
    let options, mistake;
    try {
      options = this.options();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      mistake = error;
    }
    const key = options ? this.#keyOf(options) : null;
    if (key && key === this.#attempt?.key) return;
    this.#attempt?.controller.abort();
    const attempt = (this.#attempt = {
      key,
      mistake,
      controller: new AbortController(),
      asked: [],
    });
    for (const field of this.#form.fields.values()) if (field !== mistake?.field) field.unmark();
    // The old outcome stays, dimmed, so that a button does not move from under a click.
    this.#outcome.ariaBusy = this.#problem.ariaBusy = "true";
    attempt.instance = mistake ? this.#showMistake(attempt) : this.#show(options, attempt);
  }

  async #showMistake(attempt) {
    await afterClick();
    if (attempt === this.#attempt) attempt.mistake.field.mark(attempt.mistake.message);
    return null;
  }

  async #show(options, attempt) {
    const signal = AbortSignal.any([this.#signal, attempt.controller.signal]);
    const isStored = attempt.key === this.#stored?.key;
    try {
      const lack = await this.files.lacking(!isStored);
      await afterClick();
      signal.throwIfAborted();
      if (lack) return this.#showLack(lack);
      const instance = isStored ? this.#stored.instance : await this.#upload(options, signal);
      signal.throwIfAborted();
      fill(this.#problem);
      fill(
        this.#outcome,
        understood(instance, (detail) => this.#inPlainWords(detail)),
      );
      this.#form.showUnderstood(instance);
      for (const { detail } of warningsOf(instance)) this.#form.advise(detail);
      this.#onRead(instance);
      return instance;
    } catch (error) {
      if (signal.aborted) return null;
      if (error.status === undefined) throw error;
      if (error.passing) {
        attempt.key = null; // so that Solve tries again
        afterOutage(() => attempt === this.#attempt && this.#read());
      }
      this.#showProblem(error, attempt);
      return null;
    } finally {
      if (!signal.aborted) this.#outcome.ariaBusy = this.#problem.ariaBusy = null;
    }
  }

  #upload(options, signal) {
    const bar = h("progress", { ariaLabel: "Upload" });
    const onProgress = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
    if (!(this.#outcome.firstChild ?? this.#problem.firstChild) || !this.#isQuick()) {
      fill(this.#outcome, h("p.muted", "Reading the file…"), bar);
    }
    return uploadFiles(this.files.byRole, options, onProgress, signal).finally(afterClick);
  }

  #showLack({ role, hasChanged }) {
    const name = this.files.nameOf(role);
    const [title, detail] = hasChanged
      ? ["The file has changed", `A browser does not read ${name} again by itself.`]
      : ["Reading it another way needs the file", "The service keeps only what it read."];
    const again = h("div", this.files.chooseAgainButton(role, ".primary"));
    this.#tell("question", title, `${detail} Your settings stay as they are.`, again);
    return null;
  }

  #showProblem({ message, problem, passing }, attempt) {
    const words = this.#inPlainWords(message);
    const field = this.#form.fields.get(fieldsNamedIn(message)[0]);
    if (field) {
      attempt.mistake = new Mistake(field, words);
      field.mark(words);
    }
    if (problem.code !== "option_needed") {
      this.#tell("error", `This file could not be ${passing ? "sent" : "read"}`, words);
      this.#form.advise(message);
      return;
    }
    attempt.asked = problem.options;
    if (/a site covers the places within/.test(message)) {
      const reach = "The file has coordinates. A site covers the places within its radius.";
      this.#tell("question", "How far does a site reach?", reach);
    } else {
      this.#tell("question", "The file leaves something open", words, this.#ignoreButton(problem));
    }
    this.#form.ask(problem);
    if (!document.activeElement.matches("input, select, textarea"))
      this.#form.firstEmpty(attempt.asked)?.input.focus();
  }

  #tell(kind, title, detail, action) {
    fill(this.#outcome);
    fill(this.#problem, notice(kind, h("strong", title), h("p", detail), action));
  }

  #ignoreButton({ options, columns }) {
    if (!options.includes("ignore_column") || columns?.length !== 1) return null;
    const onclick = () => {
      this.#form.ignore(columns[0]);
      this.#read();
    };
    return h("div", h("button", { type: "button", onclick }, `Ignore ${columns[0]}`));
  }

  /** The service names options as a program gives them. Here they are fields, just below. */
  #inPlainWords(message) {
    const listing = / Give \w+_column[\w ]*: the columns are .*?\.(?= If there | For groups|$)/s;
    return plainWords(message.replace(listing, " Choose below."), (name) =>
      name in this.files.byRole ? this.files.nameOf(name) : this.#form.fields.get(name)?.title,
    );
  }
}
