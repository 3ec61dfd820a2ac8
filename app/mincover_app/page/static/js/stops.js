// Jobs that are to be stopped. The browser notes each until the service has heard of it.

import { QUICK_MS, jobPath, load, summaryOf } from "./api.js";
import { forBrowser } from "./storage.js";

const unsent = () => forBrowser.get("stops")?.split(" ") ?? [];
const note = (ids) => forBrowser.set("stops", [...new Set(ids)].join(" ") || null);

/** A cancel is safe to repeat, so it is sent until the service has it. */
export async function stopJob(id, onWait) {
  const strike = () => note(unsent().filter((other) => other !== id));
  note([...unsent(), id]);
  const cancel = summaryOf(`${jobPath(id)}/cancel`);
  await load(cancel, undefined, { method: "POST", patience: QUICK_MS, onWait }).catch((error) => {
    if (error.status === 404) strike();
    throw error;
  });
  strike();
}

/** Those that a reload, or a tab that was closed, has left behind. */
export const sendUnsentStops = () => Promise.allSettled(unsent().map((id) => stopJob(id)));
