// Whether the service answers. One that hangs refuses nothing, so a slow request sets off a probe.

import { currentKey } from "./key.js";

const SUSPICION_MS = 3000;
const PROBE_MS = 4000;
const RETRY_MS = 1000;

const doubts = new Set();
const onReturn = [];
let probing = false;
let endProbedOutage = null;

/** Says that the service is not answering, until the function that this returns is called. */
export function reportOutage() {
  const doubt = Symbol();
  doubts.add(doubt);
  showState();
  return () => doubts.delete(doubt) && showState();
}

/** Calls `action` when the present outage ends, or else the next. */
export const afterOutage = (action) => onReturn.push(action);

function showState() {
  const isDown = doubts.size > 0;
  document.getElementById("offline").hidden = !isDown;
  document.body.classList.toggle("offline", isDown);
  if (!isDown) for (const action of onReturn.splice(0)) action();
}

/** The outcome of a request. Large files take long, so slowness alone is not reported. */
export async function watched(response) {
  const timer = setInterval(probe, SUSPICION_MS);
  try {
    return await response;
  } finally {
    clearInterval(timer);
  }
}

/** Reports an outage for as long as the service fails to answer. It may have said so itself. */
export async function probe({ isDown = false } = {}) {
  if (isDown) endProbedOutage ??= reportOutage();
  if (probing) return;
  probing = true;
  while (isDown || !(await answers())) {
    isDown = false;
    endProbedOutage ??= reportOutage();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
  endProbedOutage?.();
  [probing, endProbedOutage] = [false, null];
}

/** By the simplest request that needs the store. /healthz does not, and /readyz needs a worker. */
function answers() {
  const key = currentKey();
  return fetch("v1/jobs?limit=1&view=summary", {
    headers: key ? { Authorization: `Bearer ${key}` } : {},
    cache: "no-store",
    signal: AbortSignal.timeout(PROBE_MS),
  }).then(
    ({ status }) => status < 500,
    () => false,
  );
}
