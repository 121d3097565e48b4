// On every page: start the service worker, and bring an offline copy up to date.
// On the welcome page: the button that makes the copy.
(async () => {
  const { root, read } = OfflineCopy;
  const panel = document.getElementById("offline");
  const [saveButton, removeButton] = panel?.querySelectorAll("button") ?? [];
  const [bar, status] = ["progress", "[role=status]"].map((part) => panel?.querySelector(part));
  const NO_STORAGE = "This browser does not let the course keep a copy. You may be in a private window, " +
    "or the browser may be set to block site data. Try an ordinary window.";
  let stop = null; // an AbortController, while a save is going on
  let edition, offered; // the saved edition that this page is from, and the id of a newer one that it has announced
  let inUse = false; // whether the reader has done anything here, or has begun to leave
  for (const type of ["pointerdown", "keydown", "wheel", "click", "input", "drop", "beforeunload"]) {
    addEventListener(type, () => (inUse = true), { capture: true, passive: true, once: true });
  }
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const news = document.body.appendChild(element("div", { id: "edition-news", role: "status" }));

  function whyImpossible() {
    if (location.protocol === "file:") return "This page was opened as a file, so the browser cannot keep a copy of it.";
    if (!isSecureContext) return "A browser can keep a copy only of a site whose address begins with https://.";
    return navigator.serviceWorker && navigator.locks && window.caches ? "" : NO_STORAGE;
  }

  function whyStopped(error) {
    if (error.name === "QuotaExceededError") return "This browser has run out of room. Free some space on your device";
    if (!(error instanceof Fetching.WrongFile)) return "The connection was lost. Check that you are online";
    return `The site did not send the right file (${error.message}). The Wi-Fi may need you to sign in, ` +
      "or the course may be being updated. Wait a few minutes";
  }

  // `state` is one of "impossible", "none", "begun", "saving" and "whole".
  function show(state, words = "") {
    if (!panel) return;
    panel.hidden = false;
    saveButton.textContent = { saving: "Saving…", whole: "Saved" }[state] ?? "Save for offline use";
    saveButton.setAttribute("aria-disabled", !["none", "begun"].includes(state));
    removeButton.textContent = state === "saving" ? "Cancel" : "Remove the copy";
    removeButton.hidden = ["impossible", "none"].includes(state);
    bar.hidden = state !== "saving";
    status.textContent = words;
  }

  const isLasting = () => navigator.storage?.persisted?.();

  function showWhole(lasting, more = "") {
    const risk = " The browser may remove the copy if it runs short of room or if this is a private window, " +
      "so look here again before you travel.";
    show("whole", `The whole course now works in this browser with no connection.${more}${lasting ? "" : risk}`);
  }

  function announce(words, actions = {}) {
    const buttons = Object.entries({ ...actions, Close: () => news.replaceChildren() })
      .map(([textContent, onclick]) => element("button", { type: "button", textContent, onclick }));
    news.replaceChildren(element("p", { textContent: words }), ...buttons);
  }

  // A page opens from the copy at once, since the network may hang. So a new edition comes after it has opened.
  // The page then changes to it unasked, unless that would interrupt the reader.
  function moveTo(saved) {
    edition ??= saved;
    if (saved.id === edition.id || saved.id === offered) return;
    offered = saved.id;
    if (!inUse) return location.reload();
    announce("A new edition of the course has arrived. The next page that you open will be from it.",
      { "Reload this page": () => location.reload() });
  }

  // Our own service worker, once it is running. `ready` might give that of a site in a folder above.
  async function start() {
    const found = await navigator.serviceWorker.getRegistration(root);
    if (found?.scope === root && found.active) return found.active;
    const { installing, waiting, active } = await navigator.serviceWorker.register(`${root}offline.js`);
    const worker = active ?? waiting ?? installing;
    while (worker.state !== "activated") {
      if (worker.state === "redundant") throw new Error("the service worker did not start");
      await new Promise((resolve) => (worker.onstatechange = resolve));
    }
    return worker;
  }

  async function save() {
    if (stop) return;
    const { signal } = (stop = new AbortController());
    const isUpdate = (await OfflineSaving.state()) === "whole";
    if (!isUpdate && !signal.aborted) show("saving", "The course is being downloaded. You can go on reading meanwhile.");
    const work = start().then(() => OfflineSaving.save(signal, (share) => bar && (bar.value = share)));
    const error = await work.then(() => null, (error) => error);
    // The copy may be removed, here or in another tab, between any two of these steps.
    const [lasting, state] = [await isLasting(), await OfflineSaving.state()];
    const [saved, wanted] = [await read("saved"), await read("wanted")];
    stop = null;
    if (signal.aborted) return;
    if (!wanted && (!error || state === "whole")) show("none");
    else if (state === "whole" && saved) {
      const behind = wanted.id !== saved.id;
      showWhole(lasting, behind ? " A newer edition has not fully arrived, so you have the earlier one for now." : "");
      moveTo(saved);
    } else if (!error) show(state);
    else show(state, `The copy is not complete. ${whyStopped(error)}, and press the button to carry on.`);
  }

  async function remove() {
    stop?.abort();
    await OfflineSaving.remove();
    show("none", "The copy has been removed. Your work is still here.");
    saveButton.focus();
  }

  // Chromium takes a link that has `download` straight to the network, past the service worker.
  async function download(event) {
    const link = event.target.closest?.("a[download]");
    if (!link?.href.startsWith(root) || !link.pathname.endsWith(".ipynb") || event.defaultPrevented) return;
    event.preventDefault();
    const response = await fetch(link.href).catch(() => null);
    if (!response?.ok) return location.assign(link.href); // which says what is wrong
    const href = URL.createObjectURL(new Blob([await response.blob()], { type: "application/octet-stream" }));
    element("a", { href, download: link.pathname.split("/").pop() }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  // The copy may have been removed, by another tab or by the browser, since the button last said "Saved".
  async function carryOn() {
    if (await read("wanted")) save();
    else if (saveButton?.textContent === "Saved") show("none");
  }

  // What this page loaded before there was a worker, and so could not be remembered on its way.
  function reportLoaded(worker) {
    worker.postMessage({ loaded: [root, location.origin + location.pathname] });
    new PerformanceObserver((list) => {
      const missed = list.getEntries().filter((entry) => !entry.workerStart);
      worker.postMessage({ loaded: missed.map((entry) => entry.name) });
    }).observe({ type: "resource", buffered: true });
  }

  try {
    if (whyImpossible()) return show("impossible", whyImpossible());
    const isFirstPage = navigator.serviceWorker.controller?.scriptURL !== `${root}offline.js`;
    edition = await read("saved");
    const state = await OfflineSaving.state();
    if (state === "whole") showWhole(await isLasting());
    else if (top === window) show(state);
    else show("impossible", "To keep a copy, open the course in a tab of its own.");
    if (panel) {
      removeButton.onclick = remove;
      saveButton.onclick = () => {
        if (saveButton.getAttribute("aria-disabled") === "true") return;
        navigator.storage?.persist?.();
        OfflineSaving.begin().then(save, () => show("impossible", NO_STORAGE));
      };
    }
    if (document.readyState !== "complete") await new Promise((resolve) => addEventListener("load", resolve));
    if (edition && await OfflineSaving.takeNews(edition)) {
      announce("The course has been updated, and this is the new edition. Nothing that you typed has been changed.");
    }
    const worker = await start();
    if (isFirstPage && state !== "whole") reportLoaded(worker);
    worker.postMessage({ sweep: true });
    addEventListener("click", download);
    addEventListener("online", carryOn);
    document.addEventListener("visibilitychange", () => document.hidden || carryOn()); // a tab may stay open for weeks
    // The Back button can revive a page whose edition has since been swept away.
    addEventListener("pageshow", async ({ persisted }) => {
      if (persisted && edition && (await read("saved"))?.id !== edition.id) location.reload();
    });
    carryOn();
  } catch (error) {
    const isRefused = ["SecurityError", "NotSupportedError"].includes(error.name);
    show("impossible", isRefused ? NO_STORAGE : "The course could not get ready to keep a copy. Reload this page to try again.");
  }
})();
