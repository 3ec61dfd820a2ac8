// The radius of a job on a table of distances. Radii that give the same pairs are one instance to
// the service, which describes it by its latest upload. So the browser notes each job's own.

import { isKeyForTabsOnly, onKeyChange } from "../key.js";
import { forBrowser, forTab } from "../storage.js";

const MOST_NOTED = 1000;
const STORAGES = [forTab, forBrowser];

const notesIn = (storage) => JSON.parse(storage.get("radii") ?? "[]");

onKeyChange(() => STORAGES.forEach((storage) => storage.set("radii", null)));

/** The radius that the instance's id does not settle, or undefined. */
export const looseRadiusOf = ({ has_points, read_options }) =>
  has_points ? undefined : (read_options.radius ?? undefined);

export function noteRadius(job, radius) {
  if (radius === undefined) return;
  const storage = isKeyForTabsOnly() ? forTab : forBrowser;
  const notes = [...notesIn(storage), [job.id, radius]];
  storage.set("radii", JSON.stringify(notes.slice(-MOST_NOTED)));
}

/** Undefined for a job that was started elsewhere. */
export const notedRadius = (job) => new Map(STORAGES.flatMap(notesIn)).get(job.id);

/** The instance as it was read for this job, as far as that is known. */
export function asReadFor(job, instance) {
  const radius = instance && looseRadiusOf(instance) !== undefined ? notedRadius(job) : undefined;
  if (radius === undefined) return instance;
  return { ...instance, read_options: { ...instance.read_options, radius } };
}
