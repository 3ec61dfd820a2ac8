// Form fields: a control with its label, its hint and what is wrong with it.

import { controlFor } from "./controls.js";
import { fill, h, setText } from "./dom.js";
import { titled } from "./text.js";
import { plainWords } from "./wording.js";

let fieldCount = 0;

/** What is wrong with one field. */
export class Mistake extends Error {
  constructor(field, message) {
    super(message);
    this.field = field;
  }
}

export class Field {
  #id = `field-${++fieldCount}`;
  #label = h("label", { htmlFor: this.#id });
  #hint = h("small.muted", { id: `${this.#id}-hint` });
  #fault = h("small.fault", { id: `${this.#id}-fault`, role: "alert" });
  #written = null;

  constructor(title, hint, control) {
    this.retitle(title, hint);
    this.#adopt(control);
    const { input, unit } = control;
    const top =
      input.type === "checkbox"
        ? h("div.check", input, this.#label)
        : [this.#label, unit ? h("div.unit", input, unit) : input];
    this.element = h("div.field", top, this.#fault, this.#hint);
    this.element.addEventListener("input", () => this.unmark());
  }

  get input() {
    return this.control.input;
  }

  get title() {
    return this.#label.textContent;
  }

  get isAsWritten() {
    return this.#written?.look === this.#look();
  }

  get isFilled() {
    try {
      return this.read() !== undefined;
    } catch {
      return true;
    }
  }

  /** What it holds, also if that is a mistake, for `restore`. */
  get state() {
    return this.isAsWritten ? { value: this.#written.value } : { look: this.#look() };
  }

  restore({ value, look }) {
    if (look === undefined) this.write(value ?? undefined);
    else this.input[this.input.type === "checkbox" ? "checked" : "value"] = look;
    this.input.dispatchEvent(new Event("change"));
  }

  retitle(title, hint = this.#hint.textContent) {
    setText(this.#label, title);
    setText(this.#hint, hint ?? "");
  }

  /** Undefined at the default. Throws a Mistake. */
  read() {
    if (this.isAsWritten) return this.#written.value;
    try {
      return this.control.read();
    } catch (error) {
      throw error instanceof RangeError ? new Mistake(this, error.message) : error;
    }
  }

  /** Until the field is changed it gives this very value, even one that it cannot show in full. */
  write(value) {
    this.control.write(value);
    this.#written = { value, look: this.#look() };
    this.unmark();
  }

  /** Put another control in the place of the present one. */
  use(control) {
    const [old, hadFocus] = [this.input, this.input === document.activeElement];
    this.#adopt(control);
    this.#written = null;
    old.replaceWith(control.input);
    if (hadFocus) control.input.focus({ preventScroll: true });
  }

  mark(message) {
    this.input.ariaInvalid = "true";
    setText(this.#fault, message);
  }

  unmark() {
    this.input.ariaInvalid = null;
    fill(this.#fault);
  }

  /** Bring the field into view, from under any fold, and put the keyboard in it. */
  reveal() {
    this.element.hidden = false;
    const fold = this.element.closest("details");
    if (fold) fold.open = true;
    this.input.focus({ preventScroll: true });
    this.element.scrollIntoView({ block: "center" });
  }

  #adopt(control) {
    this.control = control;
    control.input.id = this.#id;
    control.input.setAttribute("aria-describedby", `${this.#fault.id} ${this.#hint.id}`);
  }

  #look() {
    return this.input.type === "checkbox" ? this.input.checked : this.input.value;
  }
}

export function pointOut({ field, message }) {
  field.mark(message);
  field.reveal();
}

/** One property of an object's schema, with its references and alternatives resolved. */
export function propertyOf(schema, name) {
  const property = schema.properties[name];
  const resolve = (part) => (part.$ref ? schema.$defs[part.$ref.split("/").pop()] : part);
  const variants = (property.anyOf ?? [property])
    .map(resolve)
    .filter(({ type }) => type !== "null");
  const choices = variants.map((variant) => variant.enum ?? (variant.const && [variant.const]));
  if (choices.every(Boolean)) return { ...property, enum: choices.flat() };
  // An object's control takes the other variants too.
  return { ...(variants.find(({ type }) => type === "object") ?? variants[0]), ...property };
}

/** The fields for an object's schema, by name. `words` has [title, hint] for some of them. */
export function schemaFields(schema, names = Object.keys(schema.properties ?? {}), words = {}) {
  const fieldOf = (name) => {
    const property = propertyOf(schema, name);
    const [title, hint = property.description] = words[name] ?? [titled(name)];
    return new Field(title, hint && plainWords(hint), controlFor(property));
  };
  return new Map(names.map((name) => [name, fieldOf(name)]));
}

/** Those of the values that are not the schema's defaults. */
export function unusual(values, schema) {
  const isUsual = (name, value) => {
    const { default: usual, type } = schema.properties?.[name] ?? {};
    const fallback = type === "array" ? [] : null;
    return JSON.stringify(value) === JSON.stringify(usual === undefined ? fallback : usual);
  };
  return Object.fromEntries(Object.entries(values).filter((entry) => !isUsual(...entry)));
}

export function valuesOf(fields) {
  const entries = [...fields].map(([name, field]) => [name, field.read()]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function writeValues(fields, values) {
  for (const [name, field] of fields) if (name in values) field.write(values[name]);
}

export const elementsOf = (fields) => [...fields.values()].map((field) => field.element);
