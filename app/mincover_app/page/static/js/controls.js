// What is typed or chosen in a field. A control is { input, read, write }, and perhaps a `unit`.
// read() gives undefined at the default, and throws a RangeError for what makes no sense.

import { h } from "./dom.js";
import { parseNumber } from "./numbers.js";
import { choiceText, valueText } from "./text.js";

export function controlFor(schema) {
  if (schema.enum) return choice(schema);
  if (schema.type === "boolean")
    return schema.default == null ? choice({ enum: [true, false] }) : checkbox(schema);
  if (schema.type === "number" || schema.type === "integer") return number(schema);
  if (schema.type === "array") return schema.items?.$ref ? objects() : lines(schema);
  if (schema.type === "object") return numbersByName(schema.additionalProperties);
  return typed(textBox(schema), String, valueText);
}

function typed(input, parse, format) {
  return {
    input,
    read: () => (input.value === "" ? undefined : parse(input.value)),
    write: (value) => (input.value = value == null ? "" : format(value)),
  };
}

function textBox(schema) {
  const placeholder = schema.default == null ? "" : valueText(schema.default);
  return h("input", { type: "text", placeholder, spellcheck: false, autocomplete: "off" });
}

export function choice({
  enum: choices,
  default: usual,
  unset = "automatic",
  textOf = (value) => choiceText(value).replaceAll("_", " "),
}) {
  const values = usual == null ? [undefined, ...choices] : choices;
  const option = (value) =>
    value === undefined
      ? h("option", { value: "" }, unset)
      : h("option", { value: String(value) }, textOf(value));
  const input = h("select", values.map(option));
  const chosen = () => values[input.selectedIndex];
  const write = (value) => (input.selectedIndex = Math.max(values.indexOf(value ?? usual), 0));
  write(usual);
  return { input, read: () => (chosen() === usual ? undefined : chosen()), write };
}

function checkbox({ default: usual }) {
  const input = h("input", { type: "checkbox", checked: usual });
  return {
    input,
    read: () => (input.checked === usual ? undefined : input.checked),
    write: (value) => (input.checked = Boolean(value ?? usual)),
  };
}

export function number(schema) {
  const input = textBox(schema);
  input.inputMode = schema.type === "integer" ? "numeric" : "decimal";
  return typed(input, (text) => (text.trim() ? parseNumber(text, schema) : undefined), String);
}

/** A share from 0 to 1, typed as a percentage. */
export function percentage({ maximum, default: usual }) {
  const scaled = (value, factor) => Number((value * factor).toPrecision(15));
  const schema = { minimum: 0, maximum: maximum == null ? undefined : 100 * maximum };
  const { input } = number({ default: usual == null ? null : scaled(usual, 100) });
  const parse = (text) => scaled(parseNumber(text.replace(/%\s*$/, ""), schema), 0.01);
  return { ...typed(input, parse, (share) => String(scaled(share, 100))), unit: "%" };
}

const linesOf = (text) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

function lines({ default: usual, items }) {
  const placeholder = usual?.length ? usual.join("\n") : "One to a line";
  const input = h("textarea", { rows: 2, placeholder, spellcheck: false });
  const isNumeric = ["number", "integer"].includes(items?.type);
  const parse = (text) => {
    const values = linesOf(text).map((line) => (isNumeric ? parseNumber(line, items) : line));
    return values.length ? values : undefined;
  };
  return typed(input, parse, (values) => [values].flat().join("\n"));
}

/** A JSON object to a line, or a JSON list of them. */
function objects() {
  const input = h("textarea", { rows: 2, spellcheck: false });
  const parse = (text) => {
    if (!text.trim()) return undefined;
    return text.trim().startsWith("[") ? parseJson(text) : linesOf(text).map(parseJson);
  };
  const line = (item) => JSON.stringify(item, (_, value) => value ?? undefined);
  return typed(input, parse, (items) => items.map(line).join("\n"));
}

/** One number for all, or a line such as "north: 3" for each name. JSON will do too. */
function numbersByName(each) {
  const input = h("textarea", { rows: 2, placeholder: "north: 3\nsouth: 2", spellcheck: false });
  const entryOf = (line) => {
    const [, name, amount] = line.match(/^(.+?)\s*[:=\t]\s*([^:=\t]+)$/) ?? [];
    if (!name) throw new RangeError(`“${line}” needs a name, a colon and a number.`);
    return [name, parseNumber(amount, each)];
  };
  const parse = (text) => {
    const given = linesOf(text);
    if (!given.length) return undefined;
    if (given[0].startsWith("{")) return parseJson(text);
    if (given.length === 1 && !/[:=\t]/.test(given[0])) return parseNumber(given[0], each);
    const entries = given.map(entryOf);
    if (new Map(entries).size < entries.length) throw new RangeError("A name is given twice.");
    return Object.fromEntries(entries);
  };
  const format = (value) =>
    typeof value === "object"
      ? Object.entries(value)
          .map((entry) => entry.join(": "))
          .join("\n")
      : String(value);
  return typed(input, parse, format);
}

function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    throw new RangeError("This is not valid JSON.");
  }
}
