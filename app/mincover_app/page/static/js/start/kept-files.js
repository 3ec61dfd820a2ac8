// The files of the last few jobs. The service keeps only what it read, so another radius needs them.

import { isKeyForTabsOnly, onKeyChange } from "../key.js";

const STORE = "files";
const MOST_KEPT = 5;
const MOST_BYTES = 50_000_000;
const KEPT_MS = 7 * 86_400_000;

// By instance id. Files too large to copy, or not to be stored, last until the next reload.
const ofThisVisit = new Map();

onKeyChange(() => {
  ofThisVisit.clear();
  withStore((store) => store.clear());
});

/** Keeps a copy, which a later change on disk does not touch. */
export async function keepFiles(instanceId, files, options) {
  ofThisVisit.set(instanceId, { files, options });
  const size = Object.values(files).reduce((sum, file) => sum + file.size, 0);
  if (size > MOST_BYTES) return;
  const copyOf = async ([role, file]) => [role, new File([await file.arrayBuffer()], file.name)];
  const copies = await Promise.all(Object.entries(files).map(copyOf)).catch(() => null);
  if (!copies) return;
  const entry = { id: instanceId, files: Object.fromEntries(copies), options, at: Date.now() };
  ofThisVisit.set(instanceId, entry);
  if (!isKeyForTabsOnly()) await withStore((store) => store.put(entry));
  await dropOldFiles();
}

/** { files, options }, if this browser has them. */
export async function keptFiles(instanceId) {
  return ofThisVisit.get(instanceId) ?? (await withStore((store) => store.get(instanceId)));
}

export async function dropOldFiles() {
  for (const id of [...ofThisVisit.keys()].slice(0, -MOST_KEPT)) ofThisVisit.delete(id);
  const entries = (await withStore((store) => store.getAll())) ?? [];
  entries.sort((a, b) => b.at - a.at);
  const old = entries.filter(({ at }, rank) => rank >= MOST_KEPT || at < Date.now() - KEPT_MS);
  await Promise.all(old.map(({ id }) => withStore((store) => store.delete(id))));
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
