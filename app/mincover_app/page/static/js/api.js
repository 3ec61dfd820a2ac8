// Requests to the service. Addresses are relative, so the page also works behind a path prefix.

import { probe, reportOutage, watched } from "./connection.js";
import { currentKey, replaceKey } from "./key.js";

const UNREACHABLE = "The service did not answer. Is it still running?";
/** How long to wait for an answer that takes the service no work. */
export const QUICK_MS = 5000;

export class ApiError extends Error {
  constructor(status, problem = {}) {
    super(problem.detail ?? (status ? `The service answered with status ${status}.` : UNREACHABLE));
    Object.assign(this, { status, problem });
  }

  /** Whether the same request may well succeed in a moment. */
  get passing() {
    return [0, 408, 429, 502, 503, 504].includes(this.status);
  }
}

export function address(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []].flat().map((item) => [name, item]),
  );
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
/** A job or a list of jobs, without the lists of sets in their configs, which may be long. */
export const summaryOf = (path, query) => address(path, { ...query, view: "summary" });
export const instancePath = (id) => `v1/instances/${encodeURIComponent(id)}`;

/** A successful response, after asking for a key if need be. It waits `patience` ms, or for ever. */
export async function request(url, { headers, send = fetch, signal, patience, ...options } = {}) {
  for (;;) {
    const key = currentKey();
    const authorization = key ? { Authorization: `Bearer ${key}` } : {};
    const limit = patience && AbortSignal.timeout(patience);
    const sent = send(url, {
      ...options,
      headers: { ...headers, ...authorization },
      signal: AbortSignal.any([signal, limit].filter(Boolean)),
    });
    const response = await watched(sent).catch(asApiError);
    if (response.ok) return response;
    if (response.status !== 401) {
      const error = new ApiError(response.status, await response.json().catch(() => ({})));
      if (error.passing && error.status >= 500) probe({ isDown: isOutage(error) });
      throw error;
    }
    await replaceKey(key);
  }
}

/** A proxy's reply has no code. Another 503, as when every reader is busy, is about one request. */
const isOutage = ({ problem }) => !problem.code || /^The store /.test(problem.detail);

export function asApiError(error) {
  if (error.name === "AbortError") throw error;
  probe();
  throw new ApiError(0);
}

export async function fetchJson(url, options) {
  const text = await (await request(url, options)).text().catch(asApiError);
  return /[[,:]\s*-?\d{16}/.test(text) ? JSON.parse(text, keepLongIntegers) : JSON.parse(text);
}

/** A label such as 9007199254740993 would change as a number. As text it is the same label. */
function keepLongIntegers(_, value, context) {
  const unsafe = Number.isInteger(value) && !Number.isSafeInteger(value);
  return unsafe && /^-?\d+$/.test(context?.source) ? context.source : value;
}

/** Like fetchJson, but waits out a restart of the service, and says that it is waiting. */
export async function load(url, signal, { onWait, ...options } = {}) {
  let endOutage;
  try {
    for (;;) {
      try {
        return await fetchJson(url, { ...options, signal });
      } catch (error) {
        if (!error.passing) throw error;
        endOutage ??= reportOutage();
        onWait?.();
        await pause(1500, signal);
      }
    }
  } finally {
    endOutage?.();
  }
}

export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => reject(signal.reason);
    signal?.addEventListener("abort", abort, { once: true });
    setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, milliseconds);
  });
}

/** `files` are by their fields' names: `file`, and perhaps `sets_table` and `elements_table`. */
export function uploadFiles(files, readOptions, onProgress, signal) {
  const url = address("v1/instances", { ...readOptions, name: files.file.name });
  const body = new FormData();
  for (const [field, file] of Object.entries(files)) body.append(field, file);
  const send = (_, { headers }) => postWithProgress(url, headers, body, onProgress, signal);
  return fetchJson(url, { send });
}

/** fetch cannot tell how much of a body has been sent. */
function postWithProgress(url, headers, body, onProgress, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const post = new XMLHttpRequest();
    post.open("POST", url);
    for (const [name, value] of Object.entries(headers)) post.setRequestHeader(name, value);
    post.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    post.onload = () => resolve(new Response(post.responseText, { status: post.status }));
    post.onerror = () => reject(new Error(UNREACHABLE));
    post.onabort = () => reject(signal.reason);
    signal.addEventListener("abort", () => post.abort());
    post.send(body);
  });
}
