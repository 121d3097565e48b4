// A page in a frame on another site, as Canvas and Moodle can show a link. The browser stores a
// frame's work apart from a tab's, and may discard it. So the page says so, and offers a tab.
const FRAMED = (() => {
  try {
    for (let outer = window; outer !== outer.parent; outer = outer.parent) {
      if (outer.parent.origin !== origin) return true;
    }
    return false;
  } catch {
    return true; // only a page of another origin refuses to be looked at
  }
})();

if (FRAMED) {
  const ofNotebook = "choose “Download my notebook” here, and then “Open my notebook” in the tab.";
  const advice = LIVE_DATA.sets
    ? "To move a class that is already here, choose “Download the class” here, and then “Open a class” in the tab."
    : `The button copies your answers to the tab, and they also stay here. If they do not arrive, ${
      LIVE_DATA.course ? "go to each chapter, " : ""}${ofNotebook}`;
  const news = make("p", { role: "status" });
  const address = make("input", { readOnly: true, value: location.href, onfocus: () => address.select() });
  const openTab = () => {
    // The tab needs its opener, from which carried-work.js fetches the answers.
    const opened = window.open(location.href);
    news.replaceChildren(opened ? "Carry on in the new tab." : "If no tab has opened, copy the address below.");
  };
  const notice = make("div", { className: "framed", role: "region", "aria-label": "Your work may be lost here" },
    make("p", {}, make("strong", {}, "Your work may be lost here. "),
      "This page is being shown inside another website. Open it in its own tab before you type anything."),
    button("Open in a new tab", openTab, { className: "primary" }),
    news,
    make("label", {}, "Or copy this address into a new tab:", address),
    make("p", {}, `Have you already worked here? ${advice}`));
  // A link to a section opens below the top of the page.
  const section = document.getElementById(location.hash.slice(1))?.closest("article section");
  (section ?? document.querySelector("article")).prepend(notice);
}
