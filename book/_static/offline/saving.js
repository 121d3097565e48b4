// Fetches the site's newest edition into the offline copy. The first save and an update are the same job.
const OfflineSaving = (() => {
  const { root, name, visited, read, write, addressOf } = OfflineCopy;
  const PATIENCE = 30000; // ms without a byte, after which a download is taken to have hung
  const AT_ONCE = 3; // downloads, which leaves connections free for the page
  class WrongFile extends Error {}

  // `fresh` takes the request past the service worker, and past any old copy that the host has cached.
  async function download(path, fresh, stop, count = () => {}) {
    stop.throwIfAborted();
    const attempt = new AbortController();
    const abort = () => attempt.abort();
    let timer = setTimeout(abort, PATIENCE);
    stop.addEventListener("abort", abort);
    try {
      const response = await fetch(`${root}${path}?fresh=${fresh}`, { cache: "no-store", signal: attempt.signal });
      if (!response.ok) throw new WrongFile(path);
      const [reader, pieces] = [response.body.getReader(), []];
      for (let piece; !(piece = await reader.read()).done; ) {
        clearTimeout(timer);
        timer = setTimeout(abort, PATIENCE);
        pieces.push(piece.value);
        count(piece.value.length);
      }
      return new Response(new Blob(pieces), { headers: { "Content-Type": response.headers.get("Content-Type") ?? "" } });
    } finally {
      clearTimeout(timer);
      stop.removeEventListener("abort", abort);
    }
  }

  // A response that is fit to store, if this one holds the right bytes.
  async function verified(response, { sha256 }) {
    const bytes = await response.arrayBuffer();
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
    if (Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("") !== sha256) return null;
    const headers = { "Content-Type": response.headers.get("Content-Type") ?? "", "Cache-Control": "no-cache" };
    return new Response(bytes, { headers });
  }

  async function obtain(path, file, stop, count) {
    for (const cacheName of ["popteach-python", visited]) {
      const held = await caches.match(root + path, { cacheName, ignoreSearch: true, ignoreVary: true });
      const sound = held && await verified(held, file);
      if (sound) {
        count(file.size);
        return sound;
      }
    }
    const sound = await verified(await download(path, file.sha256.slice(0, 10), stop, count), file);
    if (!sound) throw new WrongFile(path);
    return sound;
  }

  async function lacking({ files }) {
    const stored = new Set((await (await caches.open(name)).keys()).map(({ url }) => url));
    return Object.entries(files).filter(([path, file]) => !stored.has(addressOf(path, file)));
  }

  const isRemoved = async () => !(await caches.has(name)); // perhaps in another tab

  async function save(stop, progress) {
    const edition = await (await download("edition.json", Date.now(), stop)).json().catch(() => null);
    if (!edition?.files) throw new WrongFile("edition.json");
    if (await isRemoved()) return;
    const cache = await caches.open(name);
    if ((await read("wanted"))?.id !== edition.id) await write(cache, "wanted", edition);
    const queue = await lacking(edition);
    if (!queue.length && (await read("saved"))?.id === edition.id) return;

    const sizeOf = (entries) => entries.reduce((sum, [, file]) => sum + file.size, 0);
    const total = sizeOf(Object.entries(edition.files));
    let done = total - sizeOf(queue), failure;
    const count = (bytes) => progress((done += bytes) / total);
    count(0);
    await Promise.all(Array.from({ length: AT_ONCE }, async () => {
      while (!(await isRemoved()) && queue.length && !failure) {
        const [path, file] = queue.shift();
        await obtain(path, file, stop, count)
          .then((response) => cache.put(addressOf(path, file), response))
          .catch((error) => (failure ??= error));
      }
    }));
    if (failure) throw failure;
    if (queue.length) return;
    await write(cache, "saved", edition); // the one step that changes which edition is served
    await caches.delete(visited);
  }

  return {
    WrongFile,
    begin: () => caches.open(name),
    // One tab saves at a time. `progress` hears the share that has arrived.
    save: (stop, progress) => navigator.locks.request(name, { signal: stop }, () => save(stop, progress)),
    remove: () => caches.delete(name),
    async state() {
      const saved = await read("saved");
      if (saved && !(await lacking(saved)).length) return "whole";
      return (await read("wanted")) ? "begun" : "none";
    },
  };
})();
