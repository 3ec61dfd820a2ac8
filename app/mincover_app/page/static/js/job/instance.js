// The instance of a job, which may have been deleted.

import { instancePath, load } from "../api.js";

/** Null if it has been deleted. */
export function loadInstance(id, signal) {
  return load(instancePath(id), signal).catch((error) => {
    if (error.status !== 404) throw error;
    return null;
  });
}

/** Null too for a job from storage format 2, whose distances a later upload could replace. */
export async function ownInstance({ instance_id: id, source }, signal) {
  const instance = await loadInstance(id, signal);
  return instance?.read_options.radius === source.read_options.radius ? instance : null;
}
