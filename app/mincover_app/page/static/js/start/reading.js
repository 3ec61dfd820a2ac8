// Files on their way in: uploaded, shown as understood, and read again when anything changes.

import { uploadFiles } from "../api.js";
import { afterOutage } from "../connection.js";
import { afterClick, fill, h, notice } from "../dom.js";
import { Mistake, pointOut } from "../fields.js";
import { listText } from "../text.js";
import { inNouns, nounsOf, optionsAmong, plainWords } from "../wording.js";
import { targetColumns } from "./amounts.js";
import { Answers } from "./answers.js";
import { Files } from "./files.js";
import { markedSets } from "./marked-sets.js";
import { QuestionCards, isAboutSheets } from "./question-cards.js";
import { ReadForm } from "./read-form.js";
import { leftBehind, optionsOfTable } from "./stale-options.js";
import { understood } from "./understood.js";

const TYPING_PAUSE_MS = 700;
// Larger files are sent again only when the field is left, and not at each pause in typing.
const QUICK_BYTES = 10_000_000;
// A file that is saved again may differ in these.
const OF_SAVING = ["encoding", "separator", "decimal"];

export class Reading {
  files;
  #signal;
  #onRead;
  #onChange;
  #sheets; // of the main workbook, once the service has listed them
  #readWith = null; // { instanceId, sent, version } of the last reading that gave an instance
  #hasGoal = false;
  #form;
  #answers;
  #cards;
  #typed; // what the fields held when they were last looked at
  #lastRead = null; // the instance that these files last gave
  #stored;
  #attempt;
  #typing;
  #problem = h("div.stack", { tabIndex: -1 });
  #outcome = h("div.stack");

  /** `stored` is the instance that the service made of these files under the options `sent`. */
  constructor(source, schema, { onRead, onChange }, signal) {
    const { files, name, options, answers, sheets, stored, sent } = source;
    [this.#signal, this.#onRead, this.#onChange] = [signal, onRead, onChange];
    this.#sheets = sheets;
    this.files = new Files(files, name, (change) => this.#onFilesChange(change));
    this.#form = new ReadForm(schema, options);
    this.#answers = new Answers(this.#form, answers);
    this.#cards = new QuestionCards(this.#answers, this.#form, {
      inPlainWords: (text) => this.#inPlainWords(text),
      say: (text) => inNouns(text, nounsOf(this.#lastRead)),
    });
    this.#typed = this.#held();
    if (stored) {
      this.#readWith = { instanceId: stored.id, sent: sent ?? this.#answers.options(), version: 0 };
      this.#stored = { key: this.#keyOf(this.#readWith.sent), instance: stored };
    }
    const enter = h("button", { hidden: true }); // Without one, Enter in a field does nothing.
    const form = h("form.stack", { noValidate: true }, [
      this.#cards.choices,
      this.#cards.others,
      this.#problem,
      this.#form.inView,
      this.#outcome,
      this.#form.fold,
      enter,
    ]);
    form.onsubmit = (event) => {
      event.preventDefault();
      this.instance();
    };
    for (const part of [form, this.valueQuestions]) {
      part.onchange = ({ target }) => (target.type === "radio" ? this.#onAnswer() : this.#read());
      part.oninput = ({ target }) => {
        clearTimeout(this.#typing);
        if (this.#isQuick() && target.type !== "radio")
          this.#typing = setTimeout(() => this.#read(), TYPING_PAUSE_MS);
      };
    }
    this.element = h("div.stack", this.files.element, form, this.#cards.status);
    this.#read();
  }

  /** The questions about values, for the form that asks for the planner's goal. */
  get valueQuestions() {
    return this.#cards.ofValues;
  }

  /** Whether the planner's question counts `costs` and `values`. */
  count(counted) {
    const isOtherReading = counted.findsRadius !== this.#answers.findsRadius;
    // The goal that the form opens with goes with the radius that it opens with.
    if (isOtherReading) this.#form.seekRadius(counted.findsRadius, this.#hasGoal);
    this.#hasGoal = true;
    if (!this.#answers.count(counted)) return;
    this.#cards.draw();
    if (isOtherReading || (this.#attempt.isOvertaken && !this.#answers.arePartial)) this.#read();
  }

  /** The names of the sets that a column marks as already there. */
  async markedSets() {
    const lack = await this.files.lacking(true);
    if (lack) throw new Error(`This needs ${this.files.nameOf(lack.role)}. Choose it again above.`);
    return markedSets(this.#lastRead, this.files.byRole, this.#answers.options(), this.#signal);
  }

  /** Read the file without the elements' own targets. */
  ignoreTargets() {
    const names = targetColumns(this.#lastRead).map(({ name }) => name);
    this.#drop(["demand_column", "demand_share_column"]);
    const ignored = new Set([...[this.#held().ignore_column ?? []].flat(), ...names]);
    this.#form.restore({ ignore_column: [...ignored] });
    this.#form.bringOut("ignore_column");
    this.#read();
  }

  /** The service has refused a job until these are answered. */
  async ask(questions) {
    const { questions: left = [] } = (await this.#attempt.instance) ?? {};
    this.#answers.hear([...questions, ...left]);
    this.#answers.insistOn(questions);
    this.#cards.draw();
    this.#cards.firstOpen()?.pointOut();
  }

  /** The instance under the options now in the form, or null, with the reason in view. */
  async instance() {
    if (this.files.pointOutUnexplained()) return null;
    // What was read, or was wrong, may be of a file that has since been mended.
    if (await this.files.lacking(false)) this.#attempt.key = null;
    let attempt, instance;
    this.#read();
    while (attempt !== this.#attempt) instance = await (attempt = this.#attempt).instance;
    if (this.files.pointOutUnexplained()) return null;
    const open = this.#cards.firstOpen();
    if (instance && !open) return instance;
    if (attempt.mistake) pointOut(attempt.mistake);
    else if (open && !this.#problem.firstChild) open.pointOut();
    else this.#problem.focus();
    return null;
  }

  /** What a later job needs to start from this very reading. */
  source() {
    const { byRole: files, mainName: name, version } = this.files;
    const { instanceId, sent } = this.#readWith?.version === version ? this.#readWith : {};
    const [options, answers] = [this.#held(), structuredClone(this.#answers.entries)];
    return { files, name, options, answers, sheets: this.#sheets, instanceId, sent };
  }

  /** The service has lost the instance, so the files must be sent again. */
  forget() {
    this.#stored = this.#readWith = this.#attempt.key = null;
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

  #held() {
    const held = Object.entries(this.#form.held([...this.#form.fields.keys()]));
    return Object.fromEntries(held.filter(([, value]) => value !== null));
  }

  /** Take these options out of the fields and the answers. */
  #drop(names) {
    this.#answers.forget(names);
    this.#form.clear(names);
    this.#typed = this.#held();
  }

  #onFilesChange({ gone, mended }) {
    if (gone.length || mended.length) this.#answers.forgetAll();
    const columns = this.#lastRead?.preview?.columns ?? [];
    const tables = gone.map((role) => (role === "file" ? "main" : role.replace("_table", "")));
    const wasTyped = (name) => !this.#form.fields.get(name).isAsWritten;
    this.#drop([
      ...tables.flatMap((table) => optionsOfTable(table, this.#held(), columns)),
      ...(mended.length ? OF_SAVING.filter((name) => !wasTyped(name)) : []),
    ]);
    if (gone.includes("file")) this.#lastRead = this.#sheets = null;
    this.#offerSheets();
    this.#read();
  }

  /** With a file of its own, a table's sheet would be one of that file. */
  #offerSheets() {
    const kinds = ["sets", "elements"].filter((kind) => !(`${kind}_table` in this.files.byRole));
    this.#form.offerSheets(this.#sheets ? kinds : [], this.#sheets);
  }

  #onAnswer() {
    this.#typed = this.#held();
    if (!this.#answers.arePartial) return this.#read();
    this.#cards.draw();
    this.#attempt.isOvertaken = true;
    this.#outcome.ariaBusy = "true";
  }

  /** What the user has changed in the fields overrules the answers, and outdates some options. */
  #followFields() {
    const [typed, read] = [this.#held(), this.#lastRead];
    const changed = Object.keys({ ...this.#typed, ...typed }).filter(
      (name) => String(typed[name]) !== String(this.#typed[name]),
    );
    const before = { format: read?.format, ...read?.read_options, ...this.#typed };
    const given = { ...this.#answers.given({}), ...typed };
    const stale = changed.flatMap((name) =>
      leftBehind(name, before[name], given, read?.preview?.columns ?? []),
    );
    this.#answers.giveWayTo(typed);
    this.#drop(stale.filter((name) => name in given && !changed.includes(name)));
    this.#cards.draw();
  }

  #read() {
    if (this.#signal.aborted) return;
    this.#onChange();
    this.#followFields();
    let options, mistake;
    try {
      options = this.#answers.options();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      mistake = error;
    }
    const key = options ? this.#keyOf(options) : null;
    if (key && key === this.#attempt?.key && !this.#attempt.isOvertaken) return;
    this.#attempt?.controller.abort();
    const attempt = (this.#attempt = { key, mistake, controller: new AbortController() });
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
      this.#lastRead = instance;
      this.#readWith = { instanceId: instance.id, sent: options, version: this.files.version };
      this.#offerSheets();
      this.#answers.hear(instance.questions);
      this.#cards.draw();
      this.#form.showUnderstood(instance, options);
      this.#onRead(instance);
      return instance;
    } catch (error) {
      if (signal.aborted) return null;
      if (error.status === undefined) throw error;
      if (error.passing) {
        attempt.key = null; // so that Solve tries again
        afterOutage(() => attempt === this.#attempt && this.#read());
      }
      if (error.problem.code === "option_needed") this.#showQuestions(error.problem);
      else this.#showError(error, options, attempt);
      return null;
    } finally {
      this.#onChange();
      if (!signal.aborted) this.#outcome.ariaBusy = this.#problem.ariaBusy = null;
    }
  }

  #upload(options, signal) {
    const bar = h("progress", { ariaLabel: "Upload" });
    const onProgress = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
    const isBlank = [this.#outcome, this.#problem, this.#cards.others].every((x) => !x.firstChild);
    if (isBlank || !this.#isQuick()) {
      fill(this.#outcome, h("p.muted", "Reading the file…"), bar);
    }
    return uploadFiles(this.files.byRole, options, onProgress, signal).finally(afterClick);
  }

  #showLack({ role, hasChanged }) {
    const name = this.files.nameOf(role);
    const [title, detail] = hasChanged
      ? ["The file has changed", `A browser does not read ${name} again by itself.`]
      : this.#stored
        ? ["Reading it another way needs the file", "The service keeps only what it read."]
        : ["Another job needs the file", "The service no longer has what it read."];
    const again = h("div", this.files.chooseAgainButton(role, ".primary"));
    this.#tell("question", title, `${detail} Your settings stay as they are.`, again);
    return null;
  }

  #showQuestions({ questions, detail }) {
    fill(this.#outcome);
    fill(this.#problem);
    this.#sheets = questions.find(isAboutSheets)?.choices ?? this.#sheets;
    this.#offerSheets();
    this.#answers.hear(questions);
    if (!questions.some((question) => this.#answers.matters(question)))
      this.#answers.insistOn(questions);
    this.#cards.draw();
    const open = this.#cards.firstOpen();
    if (!open) this.#tell("error", "These answers do not settle it", this.#inPlainWords(detail));
    else if (!document.activeElement.matches("input, select, textarea")) open.focus();
  }

  #showError({ message, problem, passing }, options, attempt) {
    // The options that it lists get their labels too.
    const asField = (word) => (problem.options?.includes(word) ? `read_options.${word}` : word);
    const words = this.#inPlainWords(message.replace(/(?<![.'"])\b\w+/g, asField));
    if (!passing) this.#answers.hear([]);
    this.#cards.draw();
    const blamed = problem.code === "invalid_option" ? this.#blamed(problem, options) : [];
    if (!blamed.length) {
      this.#tell("error", `This file could not be ${passing ? "sent" : "read"}`, words);
      this.#form.advise(message);
      return;
    }
    const fields = blamed.map((name) => this.#form.fields.get(name));
    const onclick = () => {
      this.#drop(blamed);
      this.#read();
      this.#form.fold.firstChild.focus({ preventScroll: true });
    };
    const label = `Read it without ${listText(fields.map(({ title }) => `“${title}”`))}`;
    const without = h("div", h("button", { type: "button", onclick }, label));
    this.#tell("error", "A setting does not fit this file", words, without);
    for (const name of blamed) this.#form.bringOut(name);
    const field = fields.find(({ isFilled }) => isFilled);
    if (!field) return;
    attempt.mistake = new Mistake(field, words);
    field.mark(words);
  }

  /** Those of the options that were sent which an `invalid_option` problem is about. */
  #blamed({ options: named, detail }, sent) {
    return optionsAmong(Object.keys(sent), named?.join(" ") ?? detail);
  }

  #tell(kind, title, detail, action) {
    fill(this.#outcome);
    fill(this.#problem, notice(kind, h("strong", title), h("p", detail), action));
  }

  /** The service names options as a program gives them. Here they are fields, just below. */
  #inPlainWords(message) {
    const listing = / Give \w+_column[\w ]*: the columns are .*?\.(?= If there | For groups|$)/s;
    return plainWords(message.replace(listing, " Choose below."), (name) =>
      name in this.files.byRole ? this.files.nameOf(name) : this.#form.fields.get(name)?.title,
    );
  }
}
