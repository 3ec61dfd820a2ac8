// The small print of a job: its config, times and statistics.

import { jobPath, load } from "../api.js";
import { h } from "../dom.js";
import { choiceText, counted, numberText, titled } from "../text.js";
import { limitText } from "./question.js";

const NAMES_SHOWN = 8;

export async function facts(job, signal) {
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
  const groups = { Job: record, Config: await configOf(job, signal), Statistics: job.statistics };
  return h(
    "div.facts",
    Object.entries(groups).map(([title, values]) => group(title, values)),
  );
}

/** The lists are fetched only if all are short enough to be shown by name. */
async function configOf(job, signal) {
  const { initial_covers: covers = job.config.initial_covers?.length, ...others } = job.list_sizes;
  const starts = { initial_covers: covers ? counted(covers, "cover") : null };
  const lists = Object.entries(others).filter(([, size]) => size > 0);
  if (lists.length && lists.every(([, size]) => size <= NAMES_SHOWN))
    return { ...(await load(jobPath(job.id), signal)).config, ...starts };
  const sizeText = (name, size) =>
    counted(size, name === "limits" ? "limit" : name.endsWith("_group") ? "group" : "set");
  const sizes = lists.map(([name, size]) => [name, sizeText(name, size)]);
  return { ...job.config, ...Object.fromEntries(sizes), ...starts };
}

function group(title, values) {
  const rows = [...flattened(values ?? {}, "")];
  return (
    rows.length > 0 &&
    h(
      "div",
      h("h3", title),
      h(
        "dl",
        rows.map(([name, value]) => [
          h("dt", titled(name)),
          h(typeof value === "number" ? "dd.number" : "dd", textOf(value)),
        ]),
      ),
    )
  );
}

function* flattened(values, prefix) {
  for (const [name, value] of Object.entries(values)) {
    if (value === null || value.length === 0) continue;
    if (value.constructor === Object) yield* flattened(value, `${prefix}${name}: `);
    else yield [prefix + name, value];
  }
}

function textOf(value) {
  if (value[0]?.sets) return value.map(limitText).join("; ");
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "number" ? numberText(value) : choiceText(value);
}
