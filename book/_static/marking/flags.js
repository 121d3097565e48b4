// Step 3: deciding about flagged notebooks, one by one or all at once.
(() => {
  const title = make("summary"), list = make("ul"), notice = newNotice();
  let undecided = [];
  const decide = (students, decision) => Class.attempt(notice, () => Class.call("flags.decide", { students, decision }));
  const decideAll = (decision) =>
    decide(undecided.filter(({ with_others }) => with_others.includes(decision)).map(({ id }) => id), decision);
  const all = make("div", { className: "class-row" },
    button("Accept all that are undecided", () => decideAll("accepted")),
    button("Refuse all that are undecided", () => decideAll("refused")));
  const help = "Accept takes the work as it is, on the rates that it used. Refuse keeps its score on the rates that you " +
    "assigned. The scores are for the checked questions. You can change your mind later.";
  const card = make("details", { id: "class-flags", className: "class-card", hidden: true },
    title, make("p", { className: "class-quiet" }, help), list, all);
  const queue = make("ul");
  const notRun = make("details", { id: "class-not-run", hidden: true },
    make("summary", {}, "Notebooks that are waiting to run"),
    make("p", { className: "class-quiet" }, "You need do nothing here, unless a notebook can never be run."), queue);
  document.getElementById("step-written").append(card, notRun, notice);

  function item({ id, name, why, decided, scores, most, with_others, waiting }) {
    const choice = (label, decision, pressed) =>
      button(`${label}: ${scores[decision]} of ${most}`, () => decide([id], decision), { name: `${id}/${decision}`, "aria-pressed": pressed });
    const choices = scores.accepted === scores.refused
      ? [choice("Let the mark stand", "accepted", Boolean(decided))]
      : [choice("Accept", "accepted", decided === "accepted"), choice("Refuse", "refused", decided === "refused")];
    const alone = decided || waiting || with_others.includes("accepted") ? "" : " Accepting all leaves this one for you to decide.";
    return make("li", {}, make("p", {}, make("strong", {}, `${name}:`), ` ${why}${alone}`),
      make("div", { className: "class-row", role: "group", "aria-label": `Decision for ${name}` }, ...choices));
  }

  follow("flags.cases", notice, (found) => {
    const [cases, waiting] = [false, true].map((wanted) => (found ?? []).filter((one) => one.waiting === wanted));
    const before = undecided.length, focused = document.activeElement;
    notRun.hidden = !waiting.length;
    showIfNew(queue, waiting, () => waiting.map(item));
    undecided = cases.filter(({ decided }) => !decided);
    card.hidden = !cases.length;
    if (undecided.length > before) card.open = true;
    title.textContent = undecided.length
      ? `${counted(undecided.length, "notebook")} ${undecided.length === 1 ? "needs" : "need"} your decision`
      : `You have decided about ${counted(cases.length, "flagged notebook")}`;
    showIfNew(list, cases, () => cases.map(item));
    all.hidden = undecided.length < 2;
    if (all.hidden && all.contains(focused)) title.focus();
    if (!focused.isConnected) [...list.querySelectorAll("button")].find(({ name }) => name === focused.name)?.focus();
  });
})();
