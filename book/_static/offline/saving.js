// Fetches the site's newest edition into the offline copy. The first save and an update are the same job.
const OfflineSaving = (() => {
  const { root, name, visited, python, read, write, addressOf } = OfflineCopy;
  const { WrongFile, nameOf, soundBytes } = Fetching;
  const PATIENCE = 30000; // ms without a byte, after which a download is taken to have hung
  const AT_ONCE = 3; // downloads, which leaves connections free for the page

  // `fresh` takes the request past the service worker, and past any old copy that the host has cached.
  const download = (path, fresh, stop, count) =>
    Fetching.whole(`${root}${path}?fresh=${fresh}`, { cache: "no-store", patience: PATIENCE, stop, count });

  // A response that is fit to store, if this one holds the right bytes.
  async function verified(response, file) {
    const bytes = await soundBytes(response, file);
    const headers = { "Content-Type": response?.headers.get("Content-Type") ?? "", "Cache-Control": "no-cache" };
    return bytes && new Response(bytes, { headers });
  }

  async function obtain(path, file, stop, count) {
    for (const cacheName of [python, visited]) {
      const held = await caches.match(root + path, { cacheName, ignoreSearch: true, ignoreVary: true });
      const sound = await verified(held, file);
      if (sound) {
        count(file.size);
        return sound;
      }
    }
    const sound = await verified(await download(path, file.sha256.slice(0, 10), stop, count), file);
    if (!sound) throw new WrongFile(`${nameOf(path)} arrived damaged`);
    return sound;
  }

  async function lacking({ files }) {
    const stored = new Set((await (await caches.open(name)).keys()).map(({ url }) => url));
    return Object.entries(files).filter(([path, file]) => !stored.has(addressOf(path, file)));
  }

  // Nothing that a whole copy holds need be kept anywhere else.
  async function dropDoubles({ files }) {
    const saved = new Set(Object.entries(files).map((entry) => addressOf(...entry)));
    const cache = await caches.open(python);
    for (const { url } of await cache.keys()) if (saved.has(url)) await cache.delete(url);
    await caches.delete(visited);
  }

  const isRemoved = async () => !(await caches.has(name)); // perhaps in another tab

  async function save(stop, progress) {
    const edition = await (await download("edition.json", Date.now(), stop)).json().catch(() => null);
    if (!edition?.files) throw new WrongFile("edition.json arrived damaged");
    if (await isRemoved()) return;
    const cache = await caches.open(name);
    if ((await read("wanted"))?.id !== edition.id) await write(cache, "wanted", edition);
    const [queue, earlier] = [await lacking(edition), await read("saved")];
    if (!queue.length && earlier?.id === edition.id) return dropDoubles(edition);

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
    if (earlier && earlier.id !== edition.id) await write(cache, "news", { id: edition.id });
    await write(cache, "saved", edition); // the one step that changes which edition is served
    await dropDoubles(edition);
  }

  return {
    begin: () => caches.open(name),
    // One tab saves at a time. `progress` hears the share that has arrived.
    save: (stop, progress) => navigator.locks.request(name, { signal: stop }, () => save(stop, progress)),
    remove: () => caches.delete(name),
    // True for the first page that asks, after this edition has taken an earlier one's place.
    takeNews: async ({ id }) => (await read("news"))?.id === id && (await caches.open(name)).delete(`${root}?news`),
    async state() {
      const saved = await read("saved");
      if (saved && !(await lacking(saved)).length) return "whole";
      return (await read("wanted")) ? "begun" : "none";
    },
  };
})();
