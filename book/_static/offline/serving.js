// The service worker. offline_copy.py joins it to copy.js, and gives it the site's FOLDERS.
// It serves the saved edition if there is one. If not, it asks the network, and remembers the answer.
const { root, read, write, find, addressOf } = OfflineCopy;
const NO_EDITION = { files: {} };
const PATIENCE = 5000; // ms for the network to begin an answer, if an earlier one is remembered
const NOT_HERE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>No connection</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<main style="max-width: 34rem; margin: 12vh auto; padding: 0 1.2rem; font: 1.05rem/1.6 system-ui, sans-serif">
<h1 style="font: 600 1.9rem/1.2 Georgia, serif">This page needs a connection</h1>
<p>The course cannot be reached just now, and this browser has no copy of this page.</p>
<p><strong>Your work is safe.</strong> You can go back, and carry on with the pages that you have opened before.</p>
<p>When you are online again, you can keep the whole course in this browser. Choose “Save for offline use” on the
<a href="${root}book/welcome.html#offline">welcome page</a>.</p>
<p><button onclick="history.back()" style="font: inherit; padding: 0.4rem 1rem">Go back</button>
<button onclick="location.reload()" style="font: inherit; padding: 0.4rem 1rem">Try again</button></p></main></html>`;

const editions = new Map(); // of the open pages, by id. They are stored too, since a worker is often stopped.
const recalled = new Set(); // the ids of pages that were opened from memory
const ignore = () => {};
const pathOf = (address) => address.slice(root.length).split(/[?#]/)[0];
const isOurs = (address) => address.startsWith(root) &&
  (!pathOf(address).includes("/") || FOLDERS.includes(pathOf(address).split("/")[0]));

self.oninstall = () => skipWaiting();
self.onactivate = (event) => event.waitUntil(clients.claim());
self.onmessage = (event) => event.waitUntil(event.data.loaded ? catchUp(event.data.loaded) : sweep());
self.onfetch = (event) => {
  const { method, url } = event.request;
  const forSaving = new URL(url).searchParams.has("fresh");
  if (method === "GET" && isOurs(url) && !forSaving) event.respondWith(answer(event));
};

async function answer(event) {
  const { request } = event;
  const isPage = request.mode === "navigate";
  const saved = await fromEdition(event).catch(ignore); // broken storage must not break the site
  if (saved) return saved;
  const key = isPage ? root + pathOf(request.url) : request.url;
  const earlier = await caches.match(key, { cacheName: OfflineCopy.visited, ignoreVary: true }).catch(ignore);
  if (earlier && !isPage && recalled.has(event.clientId)) return earlier;
  // Bad Wi-Fi often hangs instead of failing.
  const late = new Promise((resolve) => earlier && setTimeout(resolve, PATIENCE));
  const response = await Promise.race([fetch(request, isPage ? { cache: "no-cache" } : undefined), late]).catch(ignore);
  if (response) event.waitUntil(remember(key, response).catch(ignore));
  else if (isPage) recalled.add(event.resultingClientId);
  const apology = { status: 503, headers: { "Content-Type": "text/html" } };
  return response ?? earlier ?? (isPage ? new Response(NOT_HERE, apology) : Response.error());
}

// A page that is being opened takes the newest whole edition, and keeps it for as long as it is open.
async function fromEdition(event) {
  const { request, clientId, resultingClientId } = event;
  const isPage = request.mode === "navigate";
  const pinned = isPage ? null : editions.get(clientId) ?? await read(`page=${clientId}`);
  const edition = pinned ?? await read("saved");
  if (!edition) return null;
  const asked = decodeURIComponent(pathOf(request.url));
  const path = [asked, `${asked}index.html`, `${asked}.html`].find((x) => Object.hasOwn(edition.files, x));
  const response = path && await find(addressOf(path, edition.files[path]));
  if (isPage && resultingClientId) {
    const taken = response ? edition : NO_EDITION; // a page from the network needs its scripts from there too
    editions.set(resultingClientId, taken);
    event.waitUntil(caches.open(OfflineCopy.name).then((cache) => write(cache, `page=${resultingClientId}`, taken)));
  }
  return response;
}

// Python's files are left to the page, which keeps them itself.
const isWorthKeeping = (address) => isOurs(address) && !/^_static\/pyodide|\.(zip|pdf|pptx)$/.test(pathOf(address));

async function remember(key, response) {
  if (response.status !== 200 || response.redirected || !isWorthKeeping(key)) return;
  const copy = response.clone();
  await (await caches.open(OfflineCopy.visited)).put(key, copy);
}

// The first page of all was loaded before this worker began. The browser's own cache still has its files.
function catchUp(addresses) {
  const keep = async (address) => remember(address, await fetch(address, { cache: "force-cache" }));
  return Promise.allSettled(addresses.filter(isWorthKeeping).map(keep));
}

// Remove the files that no record needs. A file is stored only after it is `wanted`, and an edition is
// `wanted` before it is `saved`, so reading in this order cannot lose a file to a save that is going on.
async function sweep() {
  if (!(await caches.has(OfflineCopy.name))) return;
  const cache = await caches.open(OfflineCopy.name);
  const stored = (await cache.keys()).map(({ url }) => url);
  const records = ["wanted", "saved", "news"];
  for (const address of stored) {
    const id = new URL(address).searchParams.get("page");
    if (id && await clients.get(id)) records.push(`page=${id}`);
  }
  const needed = new Set(records.map((record) => `${root}?${record}`));
  for (const record of records) {
    const { files } = await read(record) ?? NO_EDITION;
    for (const path in files) needed.add(addressOf(path, files[path]));
  }
  await Promise.all(stored.filter((address) => !needed.has(address)).map((address) => cache.delete(address)));
}
