// A card for each question about the file that is open or answered.

import { fill, h, notice, setText } from "../dom.js";
import { counted } from "../text.js";
import { answerOf } from "./answers.js";

let cardCount = 0;

/** Whether it asks which sheet of a workbook is the main one. A map's layers are no side tables. */
export const isAboutSheets = ({ options, detail }) =>
  options.join() === "sheet" && /^The file has several sheets/.test(detail);

export class QuestionCards {
  /** Those with answers to choose from. */
  choices = h("div.stack");
  /** Those of them that come up with the planner's goal, and so stand beside it. */
  ofValues = h("div.stack");
  /** Those that are answered in fields. */
  others = h("div.stack");
  status = h("p.unseen", { ariaLive: "polite" });
  #cards = new Map();
  #answers;
  #form;
  #words;

  /** `words` has `inPlainWords` for the names of options, and `say` for the instance's nouns. */
  constructor(answers, form, words) {
    [this.#answers, this.#form, this.#words] = [answers, form, words];
  }

  /** A card stays in place for as long as it is shown, since it may have the keyboard. */
  draw() {
    const answers = this.#answers;
    const shown = answers.entries.filter((entry) => answerOf(entry) || answers.isOpen(entry));
    for (const [entry, card] of this.#cards) {
      if (shown.includes(entry)) continue;
      card.show?.(null);
      card.element.remove();
      this.#cards.delete(entry);
    }
    for (const entry of shown) {
      if (!this.#cards.has(entry)) this.#cards.set(entry, this.#add(entry));
      this.#cards.get(entry).show?.(entry.chosen);
    }
    const open = shown.filter((entry) => answers.isOpen(entry)).length;
    setText(this.status, open ? `${counted(open, "question")} about the file to answer.` : "");
  }

  /** The card that comes first of those that stop Solve, with `focus` and `pointOut`. */
  firstOpen() {
    const cards = [...this.#cards];
    const lacksNeeds = ([entry]) => this.#form.firstEmpty(answerOf(entry)?.needs ?? []);
    const open = cards.find((one) => this.#answers.isOpen(one[0]) || lacksNeeds(one));
    return open?.[1];
  }

  #add(entry) {
    const { question } = entry;
    if (!question.answers.length) {
      const card = fieldsCard(question, this.#form, this.#words.inPlainWords);
      this.others.append(card.element);
      return card;
    }
    const onChoice = (at) => this.#answers.choose(entry, at);
    const card = choiceCard(question, this.#form, this.#words.say, onChoice);
    (question.when === "values" ? this.ofValues : this.choices).append(card.element);
    return card;
  }
}

function choiceCard(question, form, say, onChoice) {
  const id = `question-${++cardCount}`;
  const radios = question.answers.map((_, at) =>
    h("input", { type: "radio", name: id, onchange: () => onChoice(at) }),
  );
  const labels = question.answers.map(() => h("span"));
  const fault = h("small.fault", { id, role: "alert" });
  const group = h(
    "fieldset",
    { role: "radiogroup", ariaRequired: "true" },
    h("legend", question.detail),
    labels.map((label, at) => h("label.check", radios[at], label)),
    fault,
  );
  group.setAttribute("aria-describedby", id);
  const [badge, needs] = [h("span.badge"), h("div.fields.narrow")];
  const element = h("div.notice.file-question", badge, group, needs);
  let answer;
  return {
    element,
    show(chosen) {
      answer = question.answers[chosen];
      question.answers.forEach(({ label }, at) => setText(labels[at], say(label)));
      radios.forEach((radio, at) => (radio.checked = at === chosen));
      element.classList.toggle("question", !answer);
      element.classList.toggle("plain", Boolean(answer));
      setText(badge, answer ? "Answered" : "Answer before solving");
      form.lend(answer?.needs ?? [], needs, question.columns);
      if (!answer) return;
      group.ariaInvalid = null;
      fill(fault);
    },
    focus: () => (form.firstEmpty(answer?.needs ?? [])?.input ?? radios[0]).focus(),
    pointOut() {
      const field = form.firstEmpty(answer?.needs ?? []);
      if (field) return field.mark("This answer needs it."), field.reveal();
      group.ariaInvalid = "true";
      setText(fault, "Choose an answer first.");
      radios[0].focus({ preventScroll: true });
      element.scrollIntoView({ block: "center" });
    },
  };
}

function wordsOf(question, inPlainWords) {
  if (["radius", "unit"].every((name) => question.options.includes(name)))
    return [
      "How far does a site reach?",
      "The file has coordinates. A site covers the places within its radius. To find the " +
        "smallest radius, give only the unit, and choose “Be as near as possible” below.",
    ];
  if (isAboutSheets(question))
    return [
      "Which sheet holds what?",
      "Choose the main sheet, which has the coordinates or says what covers what. " +
        "Choose also any sheet that has the costs or the values.",
    ];
  return ["The file leaves something open", inPlainWords(question.detail)];
}

function fieldsCard(question, form, inPlainWords) {
  const [title, words] = wordsOf(question, inPlainWords);
  const element = notice("question", h("strong", title), h("p", words));
  element.tabIndex = -1;
  form.ask(question);
  const field = () => form.firstEmpty(question.options);
  return {
    element,
    focus: () => field()?.input.focus(),
    pointOut: () => (field() ? field().reveal() : element.focus()),
  };
}
