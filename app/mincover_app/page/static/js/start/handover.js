// A job that could not start from a button, on its way to the form, where that can be settled.

let waiting = null;

export const formAddress = (job) => `#/instances/${job.instance_id}?job=${job.id}`;

/** Open the form on `job` with this config, and with the questions that stopped it. */
export function handOver(job, config, questions = []) {
  waiting = { id: job.id, config, questions };
  location.hash = formAddress(job);
}

/** { config, questions } once, if the form was opened that way. */
export function takeOver(job) {
  const handed = waiting?.id === job.id ? waiting : null;
  waiting = null;
  return handed;
}
