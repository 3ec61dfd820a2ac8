// A file on its way in: uploaded, shown as understood, and read again when an option changes.

import { uploadFile } from "../api.js";
import { fill, h, notice } from "../dom.js";
import { elementsOf, schemaField, schemaFields, valuesOf } from "../fields.js";
import { optionText, preview, understood } from "./understood.js";

export class Reading {
  #file;
  #schema;
  #signal;
  #fields;
  #attempt;
  #outcome = h("div.stack", { tabIndex: -1 });
  #asked = h("div.fields");

  constructor(file, options, schema, signal) {
    this.#file = file;
    this.#schema = schema;
    this.#signal = signal;
    this.#fields = schemaFields(schema);
    const lines = h("div");
    const others = h("div.fields", elementsOf(this.#fields));
    this.element = h(
      "form.stack",
      {
        noValidate: true,
        onchange: () => this.#read(),
        onsubmit: (event) => event.preventDefault(),
      },
      lines,
      this.#outcome,
      this.#asked,
      h("details", h("summary", "Change how it is read"), others),
      h("button", { hidden: true }), // so that Enter in a field commits it
    );
    for (const [name, value] of Object.entries(options)) this.#ask(name).value = value;
    preview(file).then((element) => fill(lines, element));
    this.#read();
  }

  /** The instance under the options now in the form, or null, with the reason in view. */
  async instance() {
    let attempt, instance;
    while (attempt !== this.#attempt) instance = await (attempt = this.#attempt).instance;
    if (instance) return instance;
    instance = attempt.worthRepeating ? await this.#read() : null;
    if (!instance) (this.#firstUnanswered() ?? this.#outcome).focus();
    return instance;
  }

  #read() {
    this.#attempt?.controller.abort();
    const attempt = (this.#attempt = { controller: new AbortController() });
    return (attempt.instance = this.#upload(attempt));
  }

  async #upload(attempt) {
    const signal = AbortSignal.any([this.#signal, attempt.controller.signal]);
    const bar = h("progress", { ariaLabel: "Upload" });
    const onProgress = (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value"));
    // The old outcome stays, dimmed, so that a button does not move from under a click.
    this.#outcome.ariaBusy = "true";
    if (!this.#outcome.firstChild) fill(this.#outcome, h("p.muted", "Reading the file…"), bar);
    try {
      const instance = await uploadFile(this.#file, valuesOf(this.#fields), onProgress, signal);
      this.#show(instance);
      return instance;
    } catch (error) {
      attempt.worthRepeating = error.passing;
      if (!signal.aborted) this.#showProblem(error);
      return null;
    } finally {
      if (!signal.aborted) this.#outcome.ariaBusy = null;
    }
  }

  #show(instance) {
    fill(this.#outcome, h("div.stack", { role: "status" }, understood(instance)));
    for (const [name, { input }] of this.#fields) {
      const found = optionText(instance.read_options[name] ?? []);
      if (input.options)
        input.options[0].textContent = found ? `automatic (${found})` : "automatic";
      else input.placeholder = found;
    }
  }

  #showProblem({ message, problem }) {
    const names = (problem?.options ?? []).filter((name) => this.#fields.has(name));
    const title = names.length ? "One question before solving" : "This file could not be read";
    fill(
      this.#outcome,
      notice(names.length ? "question" : "error", h("strong", title), h("p", message)),
    );
    for (const name of names) {
      const choices = name.endsWith("_column")
        ? problem.columns
        : name === names[0] && problem.choices;
      this.#ask(name, choices);
    }
    if (!this.element.contains(document.activeElement)) this.#firstUnanswered()?.focus();
  }

  /** Bring a field out from under the fold, as a list to pick from if the choices are known. */
  #ask(name, choices) {
    let field = this.#fields.get(name);
    if (choices?.length && field.read() === undefined && !this.#asked.contains(field.element)) {
      const { description } = this.#schema.properties[name];
      field.element.remove();
      field = schemaField(name, {
        enum: choices,
        description: description.split(":")[0].replace(/\.?$/, "."),
        unset: "choose…",
      });
      this.#fields.set(name, field);
    }
    if (!this.#asked.contains(field.element)) this.#asked.append(field.element);
    return field.input;
  }

  #firstUnanswered() {
    const open = (field) => this.#asked.contains(field.element) && field.read() === undefined;
    return [...this.#fields.values()].find(open)?.input;
  }
}
