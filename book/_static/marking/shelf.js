// The classes that this browser keeps. This is format 1, in the IndexedDB database "popteach-classes".
//   classes   by id: { id, name, token, set, used, revision, downloaded (a revision), "stopped SET" }
//   files     by [id, path]: the bytes of each file in the class folder
//   batches   by number: { key, id, set, files, seconds, accept }, submissions that are not all graded yet
const Shelf = (() => {
  const result = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  let opened;

  function open() {
    const request = indexedDB.open("popteach-classes", 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("classes", { keyPath: "id" });
      request.result.createObjectStore("files");
      request.result.createObjectStore("batches", { keyPath: "key", autoIncrement: true });
    };
    return result(request);
  }

  // All of `work` is stored, or none of it.
  async function within(mode, work) {
    try {
      const names = ["classes", "files", "batches"];
      const transaction = (await (opened ??= open())).transaction(names, mode, { durability: "strict" });
      const ended = new Promise((resolve, reject) => {
        transaction.oncomplete = resolve;
        transaction.onabort = () => reject(transaction.error);
      });
      const stores = Object.fromEntries(names.map((name) => [name, transaction.objectStore(name)]));
      const working = (async () => work(stores))();
      working.catch(() => transaction.error || transaction.abort());
      return (await Promise.all([working, ended]))[0];
    } catch (error) {
      opened = null;
      throw new Error(error?.name === "QuotaExceededError"
        ? "This browser has no room left, so the last change was not saved. Download the class, and then free some space."
        : FRAMED ? "This browser would not keep the class inside another website. Open this page in its own tab."
        : "This browser would not keep the class. Allow this site to store data, and do not use a private window.");
    }
  }

  const filesOf = (id) => IDBKeyRange.bound([id], [id, []]);

  return {
    classes: () => within("readonly", ({ classes }) => result(classes.getAll())),

    // A class, and its files too unless they are known at this revision.
    read: (id, revision) => within("readonly", async ({ classes, files }) => {
      const about = await result(classes.get(id));
      if (!about || about.revision === revision) return { about, files: [] };
      const [keys, contents] = await Promise.all([files.getAllKeys(filesOf(id)), files.getAll(filesOf(id))].map(result));
      return { about, files: keys.map(([, path], k) => [path, contents[k]]) };
    }),

    // Store the changes that were made to one revision. If another tab got there first, give false.
    write: (id, revision, changes, facts) => within("readwrite", async ({ classes, files }) => {
      const about = await result(classes.get(id));
      if ((about?.revision ?? 0) !== revision) return false;
      for (const [path, bytes] of changes) bytes ? files.put(bytes, [id, path]) : files.delete([id, path]);
      classes.put({ ...about, ...facts, id, revision: revision + 1 });
      return true;
    }),

    note: (id, facts) => within("readwrite", async ({ classes }) => {
      const about = await result(classes.get(id));
      if (about) classes.put({ ...about, ...facts });
    }),

    forget: (id) => within("readwrite", async ({ classes, files, batches }) => {
      classes.delete(id);
      files.delete(filesOf(id));
      for (const batch of await result(batches.getAll())) if (batch.id === id) batches.delete(batch.key);
    }),

    batches: (id, set) => within("readonly", async ({ batches }) =>
      (await result(batches.getAll())).filter((batch) => batch.id === id && batch.set === set)),
    putBatch: (batch) => within("readwrite", ({ batches }) => result(batches.put(batch))),
    dropBatch: (key) => within("readwrite", ({ batches }) => result(batches.delete(key))),
  };
})();
