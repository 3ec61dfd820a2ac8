// The small print of a job: its config, times and statistics.

import { h } from "../dom.js";
import { choiceText, counted, numberText, roughText, titled } from "../text.js";
import { labelIn } from "./notices.js";
import { limitText } from "./question.js";

const NAMES_SHOWN = 8;
const SHARES = ["min_coverage", "demand_share", "alternative_gap"]; // which the form has as percentages

export function facts(job, say) {
  const time = (stamp) => stamp && new Date(stamp).toLocaleString();
  const record = {
    id: job.id,
    created: time(job.created_at),
    finished: time(job.finished_at),
    kept_until: time(job.expires_at),
    attempts: job.attempt,
    priority: job.priority || null,
    labels: Object.entries(job.labels).map(([key, value]) => `${key}=${value}`),
    version: job.version,
  };
  const statistic = (value) => (typeof value === "number" ? roughText(value) : textOf(value));
  return h(
    "div.facts",
    group("Job", record, titled, textOf),
    group("Settings", settingsOf(job, say), (name) => say(labelIn(job, name)), textOf),
    group("Statistics", job.statistics, titled, statistic),
  );
}

/** Of a long list, only the length. */
function settingsOf({ config }, say) {
  const brief = (name, value) => {
    if (SHARES.includes(name)) return value ? `${numberText(100 * value)}%` : null;
    const size = typeof value === "object" ? Object.keys(value ?? {}).length : 0;
    if (name === "initial_covers") return size ? counted(size, "cover") : null;
    if (size <= NAMES_SHOWN || ["options", "presolve"].includes(name)) return value;
    const noun = name === "limits" ? "limit" : name.endsWith("_group") ? "group" : say("set");
    return counted(size, noun);
  };
  return Object.fromEntries(Object.entries(config).map(([name, one]) => [name, brief(name, one)]));
}

function group(title, values, labelOf, valueOf) {
  const rows = [...flattened(values ?? {}, labelOf)];
  return (
    rows.length > 0 &&
    h(
      "div",
      h("h3", title),
      h(
        "dl",
        rows.map(([name, value]) => [
          h("dt", name),
          h(typeof value === "number" ? "dd.number" : "dd", valueOf(value)),
        ]),
      ),
    )
  );
}

function* flattened(values, labelOf) {
  for (const [name, value] of Object.entries(values)) {
    if (value === null || value.length === 0) continue;
    const within = (inner) =>
      `${labelOf(name)}: ${name.endsWith("_group") ? inner : spaced(inner)}`;
    if (value.constructor === Object) yield* flattened(value, within);
    else yield [labelOf(name), value];
  }
}

const spaced = (name) => name.replaceAll("_", " ");

function textOf(value) {
  if (value[0]?.sets) return value.map(limitText).join("; ");
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "number" ? numberText(value) : choiceText(value);
}
