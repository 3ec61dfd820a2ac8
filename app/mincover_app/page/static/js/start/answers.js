// The questions that the service asks about a file, and the answers that the user has chosen.

const keyOf = ({ detail, options }) => JSON.stringify([detail, options]);

/** An entry's answer, or undefined. */
export const answerOf = ({ question, chosen }) => question.answers[chosen];

export class Answers {
  /**
   * One for each question, in the order in which they came. Beside its `question`, an entry has
   * - `chosen`, the position of its answer, or null;
   * - `isAsked`, whether the last reading asked it;
   * - `after`, the questions whose answers led to it;
   * - `before`, what the fields held that were changed for its sake.
   */
  entries;
  #form;
  #counted = { costs: true, values: false, findsRadius: false };
  #insisted = new Set();

  /** `entries` are those of an earlier job on the same files. */
  constructor(form, entries = []) {
    this.#form = form;
    this.entries = structuredClone(entries);
  }

  /** The form's options with those of the answers. Throws a Mistake. */
  options() {
    const options = this.given(this.#form.values());
    return this.findsRadius && options.radius == null ? { ...options, any_radius: true } : options;
  }

  /** A job that finds the radius needs none to read with. */
  get findsRadius() {
    return this.#counted.findsRadius;
  }

  /** These options with those of the answers. */
  given({ ...options }) {
    for (const entry of this.entries) {
      for (const [name, value] of Object.entries(answerOf(entry)?.read_options ?? {})) {
        const earlier = [options[name] ?? []].flat();
        options[name] = Array.isArray(value) ? [...new Set([...earlier, ...value])] : value;
      }
    }
    return options;
  }

  /** All that the service asks now. */
  hear(questions) {
    const asked = new Set(questions.map(keyOf));
    for (const entry of this.entries) entry.isAsked = asked.has(keyOf(entry.question));
    // What was typed in for a question must still go when the answer that led to it does.
    const wasTypedFor = ({ question, after }) => !question.answers.length && after.length > 0;
    this.entries = this.entries.filter((one) => one.isAsked || answerOf(one) || wasTypedFor(one));
    const after = this.entries.filter(answerOf).map(({ question }) => keyOf(question));
    for (const question of questions) {
      if (this.entries.some((entry) => keyOf(entry.question) === keyOf(question))) continue;
      const before = question.answers.length ? {} : this.#form.held(question.options);
      this.entries.push({ question, chosen: null, isAsked: true, after, before });
    }
    this.#insisted = new Set();
  }

  /** Have these stop Solve whatever their `when` says, until the job or the reading changes. */
  insistOn(questions) {
    this.#insisted = new Set(questions.map(keyOf));
  }

  /** Whether the job counts `costs` and `values`. Returns whether that is news. */
  count(counted) {
    if (JSON.stringify(counted) === JSON.stringify(this.#counted)) return false;
    [this.#counted, this.#insisted] = [counted, new Set()];
    return true;
  }

  /** Whether it stops Solve. */
  isOpen(entry) {
    return entry.isAsked && !answerOf(entry) && this.matters(entry.question);
  }

  /** Whether a reading now would only ask again what is in view. */
  get arePartial() {
    const lacksNeeds = (entry) => this.#form.firstEmpty(answerOf(entry)?.needs ?? []);
    const lacksAnswer = (entry) => this.isOpen(entry) && entry.question.answers.length > 0;
    return this.entries.some((entry) => lacksAnswer(entry) || lacksNeeds(entry));
  }

  choose(entry, position) {
    this.#withdraw(entry);
    const { read_options: given, needs } = entry.question.answers[position];
    this.giveWayTo(given, entry);
    const replaced = Object.keys(given).filter((name) => !Array.isArray(given[name]));
    entry.before = this.#form.held([...replaced, ...needs]);
    entry.chosen = position;
    this.#form.restore(Object.fromEntries(replaced.map((name) => [name, undefined])));
  }

  /** Withdraw the answers that say otherwise than these options, unless they led to `entry`. */
  giveWayTo(options, entry) {
    for (const other of this.entries) {
      if (entry?.after.includes(keyOf(other.question))) continue;
      const clashes = Object.entries(answerOf(other)?.read_options ?? {}).filter(
        ([name, value]) => name in options && !Array.isArray(value) && options[name] !== value,
      );
      for (const [name] of clashes) delete other.before[name];
      if (clashes.length) this.#withdraw(other);
    }
  }

  /** Withdraw the answers that give one of these options. */
  forget(names) {
    const givesOne = (entry) => names.some((name) => name in (answerOf(entry)?.read_options ?? {}));
    for (const entry of this.entries.filter(givesOne)) this.#withdraw(entry);
  }

  forgetAll() {
    for (const entry of this.entries.filter(answerOf)) this.#withdraw(entry);
    this.entries = [];
  }

  matters(question) {
    const { when } = question;
    const { costs, values } = this.#counted;
    const matters = { always: true, costs, values, either: costs || values };
    return matters[when] || this.#insisted.has(keyOf(question));
  }

  /** The questions that an answer led to go with it, the latest first. */
  #withdraw(entry) {
    const followers = this.entries.filter(({ after }) => after.includes(keyOf(entry.question)));
    this.entries = this.entries.filter((other) => !followers.includes(other));
    for (const each of [...followers.reverse(), entry]) {
      this.#form.restore(each.before);
      Object.assign(each, { chosen: null, before: {} });
    }
  }
}
