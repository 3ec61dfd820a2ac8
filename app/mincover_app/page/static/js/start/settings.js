// The config: the question and a time limit up front, and rules and methods one click deeper.

import { controlFor, number } from "../controls.js";
import { fill, h, redraw, setText, whileBusy } from "../dom.js";
import {
  Field,
  Mistake,
  elementsOf,
  pointOut,
  propertyOf,
  schemaFields,
  unusual,
  valuesOf,
  writeValues,
} from "../fields.js";
import { roundSecondsText } from "../text.js";
import { fieldsNamedIn, inNouns, nounsOf, optionsNamedIn, plainWords } from "../wording.js";
import { offerOfRequired } from "./existing.js";
import { QUESTION_FIELDS, Question, mayHaveDistances } from "./question.js";
import { SetNames } from "./set-names.js";

const TIME_LIMITS = [5, 30, 120, 600];
const LONGEST_NAME = 1000;
const LISTS_OF_SETS = ["existing", "required", "excluded", "initial_cover"];
const RULES = {
  required: ["Required sets", "They must be chosen, and their costs and number count."],
  excluded: ["Excluded sets", "They may not be chosen."],
  initial_cover: ["Plan to start from", "The sets of today's plan, or of part of one."],
  change_cost: ["Price of a change", "For each set that is added to that plan, or dropped."],
  skip_unknown_sets: ["Allow sets that are gone", "A name in that plan need not be a set any more."],
  min_sets: ["Fewest sets", "The fewest that must be chosen."],
  limits: ["Limits on some sets", `One to a line, such as “{"sets": ["A", "B"], "max": 1}”.`],
  max_per_group: ["Most from each group", "One number for all, or a line for each group."],
  min_per_group: ["Fewest from each group", "One number for all, or a line for each group."],
  radius: ["Reach in this job", "At most the radius that the file was read with."],
  skip_uncoverable: ["Skip what cannot be covered", "Cover the other elements, and list these."],
  ignore_costs: ["Ignore the costs", "Every set costs 1."],
};
// `initial_covers` are one job's progress, for Continue, and no setting.
const NOT_LISTED = ["time_limit", "method", "options", "initial_covers", ...QUESTION_FIELDS];

export class Settings {
  name = new Field("Name of the job", null, controlFor({ type: "string" }));
  #question;
  #time;
  #method;
  #rules;
  #others;
  #onCount;
  #setNames;
  #nouns = nounsOf(null);
  #advice = h("div");

  /**
   * `config` fills the form, and `onSolve` takes the new one. `onCount` takes whether the job counts
   * `costs` and `values`, and `findsRadius`. `name` is the job's, and `state` that of this form
   * when it was last left. The other options are the Question's.
   */
  constructor(schema, methods, config, { name, state, onCount, onSolve, signal, ...ofQuestion }) {
    this.#onCount = onCount;
    const given = unusual(config, schema);
    const rest = Object.keys(schema.properties).filter(
      (name) => !NOT_LISTED.includes(name) && !(name in RULES),
    );
    this.#question = new Question(schema, config, ofQuestion);
    this.#time = timeLimit(propertyOf(schema, "time_limit"), config.time_limit);
    this.#method = methodChoice(methods, schema.properties.method.default, config);
    this.#rules = schemaFields(schema, Object.keys(RULES), RULES);
    this.#others = schemaFields(schema, rest, presolveWords(config));
    for (const fields of [this.#rules, this.#others]) writeValues(fields, given);
    this.name.write(name ?? undefined);
    this.name.input.maxLength = LONGEST_NAME;
    this.name.element.classList.add("job-name");
    this.#setNames = new SetNames(signal);
    for (const list of LISTS_OF_SETS) this.#setNames.complete(this.#fields().get(list));
    if (state) this.#restore(state);

    const errors = h("div");
    const solve = h("button.primary.large", "Solve");
    const method = [this.#method.element, h("h3", "When to stop, and how to search")];
    this.element = h(
      "form.card.stack.wide",
      { noValidate: true },
      this.#question.element,
      h(
        "div.part.stack",
        fold("More rules", () => this.#rules, byKind(this.#rules)),
        fold("Method and more options", () => this.#technical(), method, byKind(this.#others)),
      ),
      this.#advice,
      errors,
      h("div.part.stack", this.name.element, h("div.spread.bottom", this.#time.element, solve)),
    );
    this.element.onsubmit = (event) => {
      event.preventDefault();
      whileBusy(solve, errors, () => this.#submit(onSolve));
    };
    this.element.oninput = () => this.#update();
    this.#update();
  }

  get state() {
    const states = [...this.#fields()].map(([name, field]) => [name, field.state]);
    return { fields: Object.fromEntries(states), ...this.#question.state };
  }

  #restore({ fields, ...choices }) {
    // The method comes before its options, which are fields only once it is chosen.
    for (const [name, state] of Object.entries(fields)) this.#fields().get(name)?.restore(state);
    this.#question.restore(choices);
  }

  /** Fit the words, and the fields on offer, to what was read. */
  describe(instance) {
    this.#question.describe(instance);
    this.#setNames.describe(instance);
    const nouns = (this.#nouns = nounsOf(instance));
    this.#update();
    const groups = instance.preview?.totals?.groups;
    for (const [name, field] of this.#rules) {
      field.retitle(...RULES[name].map((words) => inNouns(words, nouns)));
      if (name === "radius") field.element.hidden = !mayHaveDistances(instance) && !field.isFilled;
      if (!name.endsWith("_group")) continue;
      field.element.hidden = groups === null && !field.isFilled;
      if (groups)
        field.input.placeholder = groups
          .slice(0, 2)
          .map((one) => `${one}: 2`)
          .join("\n");
    }
  }

  #update() {
    const [existing, required] = ["existing", "required"].map((name) => this.#fields().get(name));
    const say = (text) => inNouns(text, this.#nouns);
    redraw(this.#advice, offerOfRequired(existing, required, this.#question.totals, say));
    const costs = !this.#rules.get("ignore_costs").read();
    const { countsValues: values, findsRadius } = this.#question;
    this.#onCount({ costs, values, findsRadius });
  }

  async #submit(onSolve) {
    for (const field of this.#fields().values()) field.unmark();
    try {
      await onSolve({
        ...this.#question.read(),
        ...valuesOf(this.#rules),
        ...this.#method.read(),
        ...valuesOf(this.#others),
        time_limit: this.#time.field.read(),
      });
    } catch (error) {
      const mistake = error.status === 422 ? this.#blame(error) : error;
      if (!(mistake instanceof Mistake)) throw mistake;
      pointOut(mistake);
    }
  }

  /** The service's refusal in the form's words, and at its field if it names one. */
  #blame({ message }) {
    const fields = this.#fields();
    const names = [...fieldsNamedIn(message), ...optionsNamedIn(message)];
    const named = names.find((name) => fields.has(name));
    const field = fields.get(named ?? (/\bexcluded\b/.test(message) && "excluded"));
    const isAtField = message.startsWith(`config.${named} `);
    const words = plainWords(message, (name) => fields.get(name)?.title, { isAtField });
    return field ? new Mistake(field, words) : new Error(words);
  }

  #technical() {
    return new Map([...this.#method.fields(), ...this.#others]);
  }

  /** By the names that the service's messages use. */
  #fields() {
    const own = Object.entries({ time_limit: this.#time.field, name: this.name });
    return new Map([...this.#question.fields, ...this.#rules, ...this.#technical(), ...own]);
  }
}

/** A fold that names what is set under it, and starts open if anything is. */
function fold(title, fieldsNow, ...content) {
  const inForce = h("span.in-force");
  const element = h("details", h("summary", title, inForce), h("div.stack", content));
  // A worker fills in the threads of every job, so they are no sign of a choice.
  const isChosen = ([name, field]) => field.isFilled && !(name === "threads" && field.isAsWritten);
  const filled = () => [...fieldsNow()].filter(isChosen);
  element.oninput =
    element.onchange =
    element.ontoggle =
      () =>
        setText(
          inForce,
          filled()
            .map(([, field]) => field.title)
            .join(", "),
        );
  element.oninput();
  element.open = filled().length > 0;
  return element;
}

/** Boxes to tick apart from the rest, so that the rows line up. */
function byKind(fields) {
  const kinds = Map.groupBy(fields, ([, { input }]) => input.type === "checkbox");
  return [false, true].map((isBox) => h("div.fields", elementsOf(new Map(kinds.get(isBox)))));
}

function presolveWords({ presolve }) {
  if (!Array.isArray(presolve)) return {};
  const rules = presolve.join(", ").replaceAll("_", " ") || "none";
  return { presolve: ["Presolve", `With only the job's own rules: ${rules}.`] };
}

function timeLimit(schema, given = schema.default) {
  const field = new Field("Time limit in seconds", null, { ...number(schema), unit: "seconds" });
  field.element.classList.add("bare");
  field.write(given);
  const presets = TIME_LIMITS.map((limit) =>
    h("input.unseen", {
      type: "radio",
      name: "time-limit",
      value: limit,
      onchange: () => field.write(limit),
    }),
  );
  const markPreset = () =>
    presets.forEach(
      (preset) => (preset.checked = Number(preset.value) === Number(field.input.value)),
    );
  field.input.oninput = field.input.onchange = markPreset;
  markPreset();
  const element = h(
    "fieldset",
    h("legend", "Time limit ", h("span.muted", "It stops sooner if it proves a plan the best.")),
    h(
      "div.row.top",
      h(
        "div.segments",
        presets.map((preset) => h("label", preset, roundSecondsText(Number(preset.value)))),
      ),
      field.element,
    ),
  );
  return { element, field };
}

function methodChoice(methods, usual, config) {
  const schema = {
    properties: { method: { enum: methods.map(({ name }) => name), default: usual } },
  };
  const choice = schemaFields(schema);
  writeValues(choice, unusual(config, schema));
  const field = choice.get("method");
  const [about, options] = [h("p.about"), h("div.fields")];
  // Kept for each method, so that a look at another loses nothing.
  const optionFields = new Map();
  const chosen = () => methods[field.input.selectedIndex];
  const chosenFields = () => {
    const { name, options: own } = chosen();
    if (!optionFields.has(name)) {
      optionFields.set(name, schemaFields(own));
      if (name === config.method) writeValues(optionFields.get(name), unusual(config.options, own));
    }
    return optionFields.get(name);
  };
  field.input.onchange = () => {
    fill(about, chosen().summary, h("small.muted", `Source: ${chosen().source}`));
    fill(options, elementsOf(chosenFields()));
  };
  field.input.onchange();
  return {
    element: h("div.stack", h("div.method", field.element, about), options),
    fields: () => [
      ...choice,
      ...[...chosenFields()].map(([name, one]) => [`options.${name}`, one]),
    ],
    read: () => ({ method: chosen().name, options: valuesOf(chosenFields()) }),
  };
}
