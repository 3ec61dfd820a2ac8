// Starting a job once, however often the user clicks and whichever replies are lost.

import { fetchJson, pause, summaryOf } from "./api.js";
import { keepFiles } from "./start/kept-files.js";
import { forTab } from "./storage.js";

const TRIES = 3;
const PATIENCE_MS = 60_000;
// The second click of a slow double click comes within this time.
const SETTLING_MS = 1500;

let settledAt = 0; // null until the next button appears

/** Start a job and go to its page. `kept` are its files, if this browser has them. */
export async function startJob(instanceId, config, { name, priority, labels }, kept) {
  const from = location.hash;
  const exact = JSON.parse(JSON.stringify(config), restoreLongIntegers);
  const body = JSON.stringify({ instance_id: instanceId, name, priority, labels, config: exact });
  const headers = { "Content-Type": "application/json", "Idempotency-Key": keyFor(body) };
  const job = await submit({ method: "POST", headers, body, patience: PATIENCE_MS });
  forTab.set("unanswered", null);
  if (kept) await keepFiles(job.id, kept);
  unsettle();
  if (location.hash === from) location.hash = `#/jobs/${job.id}`;
  return job;
}

async function submit(options) {
  for (let tries = 1; ; tries++) {
    try {
      return await fetchJson(summaryOf("v1/jobs"), options);
    } catch (error) {
      if (error.status !== 0 || tries === TRIES) throw error;
      await pause(500);
    }
  }
}

/** The same for the same request, also after a reload, until a job has been seen to start. */
function keyFor(body) {
  const series = forTab.get("unanswered") ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  forTab.set("unanswered", series);
  let hash = 0x811c9dc5; // FNV-1a
  for (let at = 0; at < body.length; at++) hash = Math.imul(hash ^ body.charCodeAt(at), 0x1000193);
  return `${series}-${hash >>> 0}`;
}

/** The page holds a seed such as 2^60 as text. In a list, such a text is a name and may stay one. */
function restoreLongIntegers(_, value) {
  const isLong = !Array.isArray(this) && typeof value === "string" && /^\d{16,}$/.test(value);
  return isLong ? (JSON.rawJSON?.(value) ?? Number(value)) : value;
}

/** Note that one button is about to take the place of another. */
export const unsettle = () => (settledAt = null);

/** The button, which ignores a click that was meant for the one before it. */
export function onceSettled(button) {
  settledAt ??= performance.now() + SETTLING_MS;
  const wait = settledAt - performance.now();
  if (wait > 0) {
    button.ariaDisabled = "true";
    setTimeout(() => (button.ariaDisabled = null), wait);
  }
  return button;
}
