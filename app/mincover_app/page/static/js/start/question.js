// What the planner wants to know, in their words: the goal, how often to cover, and what else to see.

import { controlFor, percentage } from "../controls.js";
import { h, notice, redraw, setText } from "../dom.js";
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
import { hasAmounts, targetColumns } from "./amounts.js";
import { offerOfMarked } from "./existing.js";

const WORDS = {
  min_coverage: ["Share to cover", "Of the elements, or of their value if they have one."],
  max_sets: ["Number of sets", "The most that may be chosen."],
  budget: ["Budget", "The most that the chosen sets may cost."],
  existing: ["Already there", "The sets that you have. They cost nothing, and are not counted."],
  penalty: ["Price of leaving out", "For each element, or for each unit of its value."],
  demand: ["Times to cover each element", "With 2, each has a spare set."],
  demand_share: ["Target share", "Of each element's total in all sets, such as 30%."],
  exact: ["Exactly once", "And never more, as when each trip needs one crew."],
  cap_demand: ["Or as often as it can be", "An element that only one set reaches is then covered once."],
  alternatives: ["Number of alternatives", "The most to list, the best first."],
  alternative_gap: ["May be worse by", "With 0, only plans as good as the best."],
  curve: ["Points on the curve", "What each further set, or sum, buys."],
  explain: ["Explain each chosen set", "How good the best plan without it would be."],
};
// Beside sets that are already there.
const WORDS_FOR_NEW = {
  max_sets: ["Number of new sets", "The most that may be added."],
  budget: ["Budget", "The most that the new sets may cost."],
};
const WORDS_FOR_AMOUNTS = {
  min_coverage: ["Share to cover", "Of the elements whose targets are to be met."],
  demand: ["Target amount", "Or the same amount of each element, such as 50 hectares."],
  cap_demand: [WORDS.cap_demand[0], "A target out of reach is lowered to all that may be chosen."],
};
const PERCENTAGES = ["min_coverage", "demand_share", "alternative_gap"];
const SUGGESTED = { min_coverage: 0.95, alternatives: 5, curve: 20 };
const ALWAYS_ASKED = ["existing", "demand", "demand_share", "exact", "cap_demand", "explain"];
const LIMITS = ["max_sets", "budget"];

// A choice shows its `fields`, and `needs` one of these to be filled. A config is the last that fits.
// It `gives` these values whatever its fields hold.
const GOALS = [
  {
    title: "Cover everything",
    about: "At the least cost.",
    ofTargets: "Meet every target, at the least cost.",
    fields: [],
    needs: [],
  },
  {
    title: "Do the most",
    about: "With a number of sets, or a budget.",
    ofTargets: "Meet the most targets with a number of sets, or a budget.",
    fields: LIMITS,
    needs: LIMITS,
    lack: "Give a number of sets, a budget, or both.",
  },
  {
    title: "Cover a share",
    about: "Such as 95%, at the least cost.",
    ofTargets: "Meet only some of the targets, at the least cost.",
    fields: ["min_coverage", ...LIMITS],
    needs: ["min_coverage"],
  },
  {
    title: "Cover what pays",
    about: "Leave out what costs too much to cover.",
    ofTargets: "Give up a target that costs too much to meet.",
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
  #howMuch = h("span");
  #ownTargets = h("div");
  #marked = h("div");
  #onIgnoreTargets;
  #markedSets;

  /**
   * `valueQuestions` shows what the service asks about the elements' values. `onIgnoreTargets` has
   * the file read without its own, and `markedSets` gives those that it marks as already there.
   */
  constructor(schema, config, { valueQuestions, onIgnoreTargets, markedSets }) {
    [this.#onIgnoreTargets, this.#markedSets] = [onIgnoreTargets, markedSets];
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
      row("penalty", "min_coverage", ...LIMITS, "existing"),
      this.#marked,
      valueQuestions,
      this.#counting,
      h(
        "div.part.halves",
        half(
          this.#howMuch,
          row("demand_share", "demand"),
          this.#ownTargets,
          boxes("exact", "cap_demand"),
        ),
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

  /** Which choices are made, for `restore`. */
  get state() {
    return { goal: this.#goal.state, extra: this.#extra.state };
  }

  restore({ goal, extra }) {
    this.#goal.restore(goal);
    this.#extra.restore(extra);
    this.#update();
  }

  /** Those of `max_sets` and `budget` that the job has. */
  get totals() {
    const { fields } = this.#goal.chosen;
    return LIMITS.filter((name) => fields.includes(name) && this.fields.get(name).isFilled);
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
    const always = valuesOf(this.#pick(ALWAYS_ASKED));
    if (hasAmounts(this.#instance) && !hasDemands(this.#instance) && !this.#hasTarget)
      throw new Mistake(this.fields.get("demand_share"), "The file has no targets, so give one.");
    const nouns = nounsOf(this.#instance);
    return { ...this.#goal.read(nouns), ...always, ...this.#extra.read(nouns) };
  }

  get #hasTarget() {
    return ["demand", "demand_share"].some((name) => this.fields.get(name).isFilled);
  }

  /** A target that is given here would otherwise seem to hold, and change nothing. */
  #ownTargetsNotice(nouns) {
    const instance = this.#instance;
    if (!hasAmounts(instance) || !hasDemands(instance) || !this.#hasTarget) return null;
    const say = (text) => inNouns(text, nouns);
    const onclick = this.#onIgnoreTargets;
    const button = h("button", { type: "button", onclick }, say("Use it for every element"));
    return notice(
      "warning",
      h("p", say("This holds only for an element that has no target in the file.")),
      targetColumns(instance).length > 0 && h("div", button),
    );
  }

  #pick(names) {
    return new Map(names.map((name) => [name, this.fields.get(name)]));
  }

  #update() {
    const nouns = nounsOf(this.#instance);
    const times = this.fields.get("demand").input.value.trim();
    const isOfAmounts = hasAmounts(this.#instance);
    const isOnce = ["", "1"].includes(times) && !hasDemands(this.#instance) && !isOfAmounts;
    const words = { ...WORDS, ...(this.fields.get("existing").isFilled && WORDS_FOR_NEW) };
    if (isOfAmounts) Object.assign(words, WORDS_FOR_AMOUNTS);
    if (!isOnce) words.exact = ["Exactly that often", WORDS.exact[1]];
    if (lacksCosts(this.#instance)) words.budget = ["Budget", `${words.budget[1]} Each costs 1.`];
    for (const [name, texts] of Object.entries(words))
      this.fields.get(name).retitle(...texts.map((text) => inNouns(text, nouns)));
    this.#goal.update(nouns, isOfAmounts);
    this.#goal.labels.at(-1).hidden = !this.findsRadius && !mayHaveDistances(this.#instance);
    this.#extra.update(nouns);
    const unfitting = { cap_demand: isOnce, demand_share: !isOfAmounts, exact: isOfAmounts };
    for (const [name, isUnfitting] of Object.entries(unfitting)) {
      const { element, input, isFilled } = this.fields.get(name);
      element.hidden = isUnfitting && !isFilled && input !== document.activeElement;
    }
    this.fields.get("demand").input.placeholder = isOfAmounts ? "" : "1";
    const target = inNouns("How much of each element?", nouns);
    setText(this.#howMuch, isOfAmounts ? target : "How many times?");
    const existing = this.fields.get("existing");
    redraw(this.#marked, offerOfMarked(existing, this.#instance, this.#markedSets));
    redraw(this.#ownTargets, this.#ownTargetsNotice(nouns));
    redraw(this.#counting, this.countsValues && countingText(this.#instance, nouns));
  }
}

/** A file that is not yet read may be waiting for its radius. */
export const mayHaveDistances = (instance) =>
  !instance ||
  ["radius", "any_radius", "radius_column"].some((name) => instance.read_options[name] != null);

const lacksCosts = (instance) =>
  ["min_cost", "max_cost"].every((name) => instance?.preview?.totals?.[name] === 1);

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

  get state() {
    return { position: this.#options.indexOf(this.chosen), suggested: [...this.#suggested] };
  }

  restore({ position, suggested }) {
    this.#radios.forEach((radio, at) => (radio.checked = at === position));
    this.#suggested = new Set(suggested);
  }

  update(nouns, isOfAmounts) {
    for (const [at, { about, ofTargets = about, fields }] of this.#options.entries()) {
      if (about) setText(this.#abouts[at], inNouns(isOfAmounts ? ofTargets : about, nouns));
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
