// Where the offline copy is kept. The pages and the service worker share this file.
// "With no connection" in book/contributing.md describes the method and the format.
const OfflineCopy = (() => {
  const root = self.registration?.scope ?? new URL("../..", document.currentScript.src).href;
  const folder = new URL(root).pathname; // two copies of the course may share a host
  const name = `popteach-offline/1 ${folder}`;
  const find = (address) => caches.match(address, { cacheName: name });
  return {
    root, name, find,
    visited: `popteach-visited/1 ${folder}`,
    python: "popteach-python", // shared by every copy of the course on this origin

    // Python's files have these same addresses in the page, so python-files.js finds them here.
    addressOf(path, { sha256 }) {
      const short = sha256.slice(0, 10);
      return new URL(path.includes(short) ? path : `${path}?${short}`, root).href;
    },

    // A record holds one edition's list of files.
    read: async (record) => (await find(`${root}?${record}`))?.json(),
    write: (cache, record, edition) => cache.put(`${root}?${record}`, new Response(JSON.stringify(edition))),
  };
})();
