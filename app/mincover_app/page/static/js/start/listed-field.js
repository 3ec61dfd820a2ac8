// A field that is typed in until the service says what there is to choose from.

import { choice } from "../controls.js";
import { h } from "../dom.js";

const OTHER = Symbol("other");

export class ListedField {
  #field;
  #typing;
  #list = null;
  #listKey;
  #wasListed = false;
  #suggestions;

  constructor(field) {
    this.#field = field;
    this.#typing = field.control;
    this.#suggestions = h("datalist", { id: `${field.input.id}-list` });
    field.element.append(this.#suggestions);
    field.input.setAttribute("list", this.#suggestions.id);
    // Someone who only passed "Type it in…" with the arrow keys gets the list back.
    field.input.onblur = () =>
      queueMicrotask(() => {
        const hasLeft = field.input !== document.activeElement && this.#isTyping;
        if (hasLeft && this.#wasListed && !field.isFilled) this.#showList(undefined);
      });
  }

  get #isTyping() {
    return this.#field.control === this.#typing;
  }

  /** Names that are offered while typing, where no list could be whole. */
  suggest(choices) {
    this.#suggestions.replaceChildren(...choices.map((value) => h("option", { value })));
  }

  /** What the user is typing, or has typed and no list holds, stays as it is. */
  offer(choices, textOf) {
    this.suggest(choices.map(textOf));
    const [field, isTyping] = [this.#field, this.#isTyping];
    if (isTyping && field.input === document.activeElement) return;
    const own = isTyping ? this.#typed() : [field.read() ?? []].flat();
    if (isTyping && (own.length > 1 || own.some((value) => !choices.includes(value)))) return;
    const all = [...new Set([...choices, ...own])];
    if (!isTyping && JSON.stringify(all) === this.#listKey) return;
    this.#listKey = JSON.stringify(all);
    const named = (value) => (value === OTHER ? "Type it in…" : textOf(value));
    this.#list = choice({ enum: [...all, OTHER], textOf: named });
    this.#list.input.oninput = () => this.#list.read() === OTHER && this.#startTyping();
    this.#showList(own[0]);
  }

  /** Go back to typing, which can hold several values. */
  type(value) {
    if (!this.#isTyping) this.#field.use(this.#typing);
    this.#field.write(value);
  }

  #startTyping() {
    this.#wasListed = true;
    this.type(undefined);
    this.#field.input.focus();
  }

  #showList(value) {
    this.#field.use(this.#list);
    this.#field.write(value);
  }

  #typed() {
    try {
      return [this.#field.read() ?? []].flat();
    } catch {
      return [this.#field.input.value];
    }
  }
}
