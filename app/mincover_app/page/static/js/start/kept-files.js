// The files of the last few jobs. The service keeps only what it read, so another radius needs them.
// They are filed by job, since several files can give one instance.

import { isKeyForTabsOnly, onKeyChange } from "../key.js";

const STORE = "files";
const MOST_JOBS = 50;
const MOST_BYTES_EACH = 50_000_000;
const MOST_BYTES_IN_ALL = 250_000_000;
// A copy only saves choosing the file again, and must not linger when its job is deleted elsewhere.
const KEPT_MS = 7 * 86_400_000;

// Files too large to copy, or not to be stored, last until the next reload.
const ofThisVisit = new Map();

const copies = new WeakSet();

const sizeOf = ({ files }) => Object.values(files).reduce((sum, file) => sum + file.size, 0);

onKeyChange(() => {
  ofThisVisit.clear();
  withStore((store) => store.clear());
});

/**
 * Keeps a copy, which a later change on disk does not touch. `source` is a reading's, perhaps with
 * a `keptMs` of its own.
 */
export async function keepFiles(jobId, source) {
  const entry = { ...source, id: jobId, at: Date.now(), isCopy: false };
  ofThisVisit.set(jobId, entry);
  if (sizeOf(entry) > MOST_BYTES_EACH) return;
  const copyOf = async ([role, file]) => [role, new File([await file.arrayBuffer()], file.name)];
  const copied = await Promise.all(Object.entries(entry.files).map(copyOf)).catch(() => null);
  if (!copied || ofThisVisit.get(jobId) !== entry) return;
  Object.assign(entry, { files: Object.fromEntries(copied), isCopy: true });
  if (!isKeyForTabsOnly()) await withStore((store) => store.put(entry));
  await dropOldFiles();
}

/** The source that was kept, if this browser has it. */
export async function keptFiles(jobId) {
  const entry = ofThisVisit.get(jobId) ?? (await withStore((store) => store.get(jobId)));
  if (entry?.isCopy) for (const file of Object.values(entry.files)) copies.add(file);
  return entry;
}

export const isCopy = (file) => copies.has(file);

export async function dropFiles(jobId) {
  ofThisVisit.delete(jobId);
  await withStore((store) => store.delete(jobId));
}

export async function dropOldFiles() {
  const stored = (await withStore((store) => store.getAll())) ?? [];
  const entries = new Map([...stored.map((entry) => [entry.id, entry]), ...ofThisVisit]);
  let bytes = 0;
  const old = [...entries.values()]
    .sort((a, b) => b.at - a.at)
    .filter((entry, rank) => {
      if (entry.isCopy) bytes += sizeOf(entry);
      const isOld = entry.at < Date.now() - (entry.keptMs ?? KEPT_MS);
      return rank >= MOST_JOBS || bytes > MOST_BYTES_IN_ALL || isOld;
    });
  await Promise.all(old.map(({ id }) => dropFiles(id)));
}

/** The result of one request, or undefined where storage is blocked or full. */
function withStore(use) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("mincover");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "id" });
    opening.onerror = reject;
    opening.onsuccess = () => resolve(opening.result);
  })
    .then(
      (database) =>
        new Promise((resolve, reject) => {
          const transaction = database.transaction(STORE, "readwrite");
          const request = use(transaction.objectStore(STORE));
          transaction.oncomplete = () => resolve(request.result);
          transaction.onabort = reject;
          database.close();
        }),
    )
    .catch(() => undefined);
}
