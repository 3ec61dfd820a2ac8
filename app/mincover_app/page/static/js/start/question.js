// What the planner wants to know, in their words: the goal, how often to cover, and what else to see.

import { controlFor, percentage } from "../controls.js";
import { h, redraw, setText } from "../dom.js";
import {
  Field,
  Mistake,
  elementsOf,
  propertyOf,
  unusual,
  valuesOf,
  writeValues,
} from "../fields.js";
import { inNouns, nounsOf } from "../wording.js";

const WORDS = {
  min_coverage: ["Share to cover", "Of the elements, or of their value if they have one."],
  max_sets: ["Number of sets", "The most that may be chosen."],
  budget: ["Budget", "The most that the chosen sets may cost."],
  penalty: ["Price of leaving out", "For each element, or for each unit of its value."],
  demand: ["Times to cover each element", "With 2, each has a spare set."],
  exact: ["Exactly once", "And never more, as when each trip needs one crew."],
  cap_demand: ["Or as often as it can be", "For an element that too few sets cover."],
  alternatives: ["Number of alternatives", "The most to list, the best first."],
  alternative_gap: ["May be worse by", "With 0, only plans as good as the best."],
  curve: ["Points on the curve", "What each further set, or sum, buys."],
  explain: ["Explain each chosen set", "How good the best plan without it would be."],
};
const PERCENTAGES = ["min_coverage", "alternative_gap"];
const SUGGESTED = { min_coverage: 0.95, alternatives: 5, curve: 20 };
const LIMITS = ["max_sets", "budget"];

// A choice shows its `fields`, and `needs` one of these to be filled. A config is the last that fits.
// It `gives` these values whatever its fields hold.
const GOALS = [
  { title: "Cover everything", about: "At the least cost.", fields: [], needs: [] },
  {
    title: "Do the most",
    about: "With a number of sets, or a budget.",
    fields: LIMITS,
    needs: LIMITS,
    lack: "Give a number of sets, a budget, or both.",
  },
  {
    title: "Cover a share",
    about: "Such as 95%, at the least cost.",
    fields: ["min_coverage", ...LIMITS],
    needs: ["min_coverage"],
  },
  {
    title: "Cover what pays",
    about: "Leave out what costs too much to cover.",
    fields: ["penalty", "min_coverage", ...LIMITS],
    needs: ["penalty"],
  },
  {
    title: "Be as near as possible",
    about: "The smallest radius for a number of sets, or a budget.",
    fields: ["min_coverage", ...LIMITS],
    needs: LIMITS,
    lack: "Give a number of sets, a budget, or both.",
    gives: { minimize: "radius" },
  },
];
const EXTRAS = [
  { title: "One plan", fields: [], needs: [] },
  { title: "Alternatives", fields: ["alternatives", "alternative_gap"], needs: ["alternatives"] },
  { title: "Trade-off curve", fields: ["curve"], needs: ["curve"] },
];
// With one of these in the file's own rules, the elements' values can change the plan.
const WEIGHING_RULES = ["budget", "max_sets", "min_coverage"];

export const QUESTION_FIELDS = [...Object.keys(WORDS), "minimize"];

export class Question {
  fields = new Map();
  #goal;
  #extra;
  #instance = null;
  #counting = h("div");

  /** `valueQuestions` shows what the service asks about the elements' values. */
  constructor(schema, config, valueQuestions) {
    for (const [name, words] of Object.entries(WORDS)) {
      const control = PERCENTAGES.includes(name) ? percentage : controlFor;
      this.fields.set(name, new Field(...words, control(propertyOf(schema, name))));
    }
    const given = unusual(config, schema);
    writeValues(this.fields, given);
    this.#goal = new Choice("goal", GOALS, this.fields, given);
    this.#extra = new Choice("extra", EXTRAS, this.fields, given);
    const row = (...names) => h("div.fields.narrow", elementsOf(this.#pick(names)));
    const boxes = (...names) => elementsOf(this.#pick(names));
    const half = (title, ...parts) => h("fieldset", h("legend", title), h("div.stack", parts));
    this.element = h(
      "div.stack.wide",
      h(
        "fieldset",
        h("legend.title", "What do you want to know?"),
        h("div.goals", this.#goal.labels),
      ),
      row("penalty", "min_coverage", ...LIMITS),
      valueQuestions,
      this.#counting,
      h(
        "div.part.halves",
        half("How many times?", row("demand"), boxes("exact", "cap_demand")),
        half(
          "What should it show?",
          h("div", h("div.segments", this.#extra.labels)),
          row("alternatives", "alternative_gap", "curve"),
          boxes("explain"),
        ),
      ),
    );
    this.element.oninput = () => this.#update();
    this.#update();
  }

  describe(instance) {
    this.#instance = instance;
    this.#update();
  }

  /** Where not all is covered, it matters whether a place counts 1 or counts its people. */
  get countsValues() {
    const own = this.#instance?.preview?.totals?.rules ?? [];
    if (this.findsRadius) return this.fields.get("min_coverage").isFilled;
    return (
      this.#goal.chosen.needs.length > 0 ||
      this.#extra.chosen.needs.includes("curve") ||
      own.some((rule) => WEIGHING_RULES.includes(rule))
    );
  }

  get findsRadius() {
    return Boolean(this.#goal.chosen.gives?.minimize);
  }

  /** Its part of the config. Throws a Mistake. */
  read() {
    const always = valuesOf(this.#pick(["demand", "exact", "cap_demand", "explain"]));
    const nouns = nounsOf(this.#instance);
    return { ...this.#goal.read(nouns), ...always, ...this.#extra.read(nouns) };
  }

  #pick(names) {
    return new Map(names.map((name) => [name, this.fields.get(name)]));
  }

  #update() {
    const nouns = nounsOf(this.#instance);
    const times = this.fields.get("demand").input.value.trim();
    const isOnce = ["", "1"].includes(times) && !hasDemands(this.#instance);
    for (const [name, [title, hint]] of Object.entries(WORDS)) {
      const fitting = name === "exact" && !isOnce ? "Exactly that often" : title;
      this.fields.get(name).retitle(inNouns(fitting, nouns), inNouns(hint, nouns));
    }
    this.#goal.update(nouns);
    this.#goal.labels.at(-1).hidden = !this.findsRadius && !mayHaveDistances(this.#instance);
    this.#extra.update(nouns);
    const cap = this.fields.get("cap_demand");
    cap.element.hidden = isOnce && !cap.isFilled && cap.input !== document.activeElement;
    redraw(this.#counting, this.countsValues && countingText(this.#instance, nouns));
  }
}

/** A file that is not yet read may be waiting for its radius. */
export const mayHaveDistances = (instance) =>
  !instance ||
  ["radius", "any_radius", "radius_column"].some((name) => instance.read_options[name] != null);

const hasDemands = (instance) =>
  Boolean(instance?.preview?.totals?.has_demands ?? instance?.read_options.demand_column);

function countingText(instance, nouns) {
  const column = instance?.read_options.value_column;
  if (column) return h("p.muted", `Each ${nouns.element} counts by its `, h("strong", column), ".");
  const isOpen = instance?.questions.some(({ when }) => when === "values");
  const hasNone = instance?.preview?.totals?.total_value === null;
  return hasNone && !isOpen && h("p.muted", `Each ${nouns.element} counts the same.`);
}

/** Radio buttons, each with fields of its own. Only those of the chosen one are shown and read. */
class Choice {
  #options;
  #fields;
  #radios;
  #abouts;
  #suggested = new Set();

  constructor(name, options, fields, config) {
    this.#options = options;
    this.#fields = fields;
    const fitting = options.findLast(({ needs, gives }) =>
      (gives ? Object.keys(gives) : needs).some((field) => field in config),
    );
    this.#radios = options.map((option) =>
      h("input", { type: "radio", name, checked: option === (fitting ?? options[0]) }),
    );
    this.#abouts = options.map(
      ({ about }, at) => about && h("small.muted", { id: `${name}-${at}` }),
    );
    this.labels = options.map(({ title, about }, at) => {
      const radio = this.#radios[at];
      radio.classList.toggle("unseen", !about);
      radio.ariaLabel = title;
      if (about) radio.setAttribute("aria-describedby", this.#abouts[at].id);
      radio.oninput = () => this.#startAfresh();
      return h("label", radio, h("span", h("span.option", title), this.#abouts[at]));
    });
  }

  get chosen() {
    return this.#options[this.#radios.findIndex((radio) => radio.checked)];
  }

  update(nouns) {
    for (const [at, { about, fields }] of this.#options.entries()) {
      if (about) setText(this.#abouts[at], inNouns(about, nouns));
      for (const name of fields) {
        const { element, input } = this.#fields.get(name);
        element.hidden = !this.chosen.fields.includes(name);
        const isOptional = this.#abouts[at] && !this.chosen.needs.includes(name);
        if (about) input.placeholder = isOptional ? "optional" : "";
      }
    }
  }

  read(nouns) {
    const { fields, needs, gives, lack = "This is needed." } = this.chosen;
    const values = valuesOf(new Map(fields.map((name) => [name, this.#fields.get(name)])));
    if (needs.length && !needs.some((name) => name in values))
      throw new Mistake(this.#fields.get(needs[0]), inNouns(lack, nouns));
    return { ...values, ...gives };
  }

  /** A value that was only suggested for one choice must not become a rule of the next. */
  #startAfresh() {
    for (const name of this.#suggested) {
      const field = this.#fields.get(name);
      if (field.isAsWritten) field.write(undefined);
    }
    this.#suggested.clear();
    for (const name of this.chosen.fields) this.#fields.get(name).unmark();
    for (const name of this.chosen.needs) {
      if (!(name in SUGGESTED) || this.#fields.get(name).isFilled) continue;
      this.#fields.get(name).write(SUGGESTED[name]);
      this.#suggested.add(name);
    }
  }
}
