// A class's link: who is working, and on which rates. `popteach assign --site` writes it.
//
// The link is stored data: see "The class's link" in book/contributing.md. Python is given all its
// settings, and holds the rules for which ids are the same and for which rates they draw.
const ClassLink = (() => {
  const link = new URLSearchParams(location.search);
  const token = link.get("class");
  const ownModel = LIVE_DATA.name === "species"; // the link carries the whole model
  const usual = link.get("same") && !ownModel; // everybody has the rates that the page came with
  const TAB = `popteach/1/who/${token}`; // kept for this tab only, since computers are shared
  const tab = {
    get() {
      try {
        return sessionStorage.getItem(TAB);
      } catch {
        return null;
      }
    },
    set(id) {
      try {
        id ? sessionStorage.setItem(TAB, id) : sessionStorage.removeItem(TAB);
      } catch {}
    },
  };
  const ownerOf = (id) => `${token}:${encodeURIComponent(id)}`;

  // A link of version 1 may say that every id in the class has the same case.
  function tidy(typed) {
    const id = typed.trim().normalize("NFC");
    return { lower: id.toLowerCase(), upper: id.toUpperCase() }[link.get("ids")] ?? id;
  }

  function unreadable() {
    const [version, models, length] = (link.get("models") ?? "").split(".");
    if (Number(link.get("link")) > 2 || Number(version) > 1) {
      return "This link is for a later edition of the course than this site has.";
    }
    const whole = /^[12]$/.test(link.get("link")) && /^\w+$/.test(token ?? "") && link.has("seed") &&
      (!ownModel || models?.length === Number(length));
    return whole ? "" : "Part of this link is missing. Copy the whole of it.";
  }

  // Gives the `student` under whom the work is kept, their `group` and their cell of `rates`, or
  // else `why` not. `known` maps each id that has work in this browser to its group.
  async function signIn(cell, student, group, known) {
    if (known.has(student) && [known.get(student), ""].includes(group)) {
      return { student, group: known.get(student), rates: new Work(LIVE_DATA, ownerOf(student)).record("rates") };
    }
    if (usual && (!known.size || link.get("link") === "1")) {
      return { student, group, rates: cell.published };
    }
    const asked = JSON.stringify([Object.fromEntries(link), student, group, Object.fromEntries(known)]);
    const source = `${cell.published}\nimport json\n` +
      "from popteach import ModelError\nfrom popteach.exercises.questions.shared.class_link import sign_in\n" +
      `try:\n  print(json.dumps(sign_in("${LIVE_DATA.name}", rates, *json.loads(${JSON.stringify(asked)}))))\n` +
      "except ModelError as error:\n  print(json.dumps({'refusal': str(error)}))";
    let printed = "";
    const job = () => ({ cells: [{ key: "draw", source, own: true }], checks: [], width: 0, ours: true });
    const ending = await Python.run(job, (message) => {
      if (message.kind === "running") printed = "";
      if (message.kind === "text") printed += message.text;
    });
    if (ending.kind !== "done" || ending.trouble) return { why: ending.why ?? ending.trouble ?? "it was stopped" };
    const answer = JSON.parse(printed);
    return usual ? { ...answer, rates: cell.published } : answer;
  }

  function knownIds(except) {
    const ours = Work.everyones(LIVE_DATA).filter((one) => one.classToken === token && one.record("rates"));
    return new Map(ours.filter((one) => one.student !== except).map((one) => [one.student, one.record("group") ?? ""]));
  }

  function attend(work, cells, bar, refresh) {
    const cell = cells.find((one) => one.holdsRates);
    if (!cell) return;
    const box = make("div", { className: "live-bar live-who" });
    const practice = new Work(LIVE_DATA);
    if (!link.has("link") && !link.has("models")) {
      const last = practice.record("link");
      if (last) {
        bar.before(box);
        box.append(make("p", {}, "This is the practice version. ",
          make("a", { href: `?${new URLSearchParams(last)}` }, "Go to your class's version"), "."));
      }
      return;
    }
    bar.before(box);
    const printed = usual ? [] : cells.filter((one) => one.root.querySelector(":scope > .cell_output"));
    for (const example of printed) {
      const output = example.root.querySelector(":scope > .cell_output");
      if (ownModel) output.remove(); // it shows another species
      else output.before(make("p", { className: "live-note live-printed" },
        "What follows was made with the practice rates. ", button("Run it on mine", () => example.run())));
    }

    function become(id) {
      Python.changeReader();
      tab.set(id);
      work.owner = id ? ownerOf(id) : "nobody";
      document.body.classList.toggle("no-id", !id);
      cells.forEach((one) => one.clear());
      refresh();
      if (!id) return ask();
      if (ownModel) printed.forEach((example) => example.run());
      const group = work.record("group");
      const what = link.get("groups") ? "id and group" : "id";
      box.replaceChildren(
        make("p", {}, "This is the work of ", make("strong", {}, id),
          group ? `, in the group ${group}.` : link.get("groups") ? ", with no group." : ".",
          link.get("same") ? "" : ` The ${ownModel ? "model below was" : "rates below were"} drawn from what you typed.`,
          ` This page does not have the class list, so check your ${what} yourself.`),
        make("div", { className: "live-tools" },
          button(link.get("groups") ? "Correct my id or group" : "Correct my id", () => ask(id)),
          button("I am someone else", () => become(null))),
        ...OtherWork.offers(work, cells));
    }

    function ask(mistyped) {
      const field = (label, value, required) => {
        const input = make("input", { value, required, maxLength: 80, spellcheck: false });
        for (const name of ["autocomplete", "autocapitalize", "autocorrect"]) input.setAttribute(name, "off");
        input.onfocus = () => usual || Python.start();
        return [input, make("label", {}, label, input)];
      };
      const [id, idLabel] = field("Your id", mistyped ?? "", true);
      const [group, groupLabel] = field("Your group, if you have one", work.record("group") ?? "", false);
      const news = make("p", { role: "status" });
      const go = make("button", { className: "primary" }, mistyped ? "Correct it" : "Start");
      const onsubmit = async (event) => {
        event.preventDefault();
        if (!tidy(id.value)) return news.replaceChildren("Type your id first.");
        cells.forEach((one) => one.editor?.flush());
        go.disabled = true;
        news.replaceChildren("Getting your problem set ready. The first time, Python has to load…");
        const found = await signIn(cell, tidy(id.value), group.value.trim(), knownIds(mistyped));
        go.disabled = false;
        if (!go.isConnected) return; // it was cancelled meanwhile
        if (found.refusal) return news.replaceChildren(`${found.refusal} Ask your instructor if it still fails.`);
        if (!found.rates) {
          return news.replaceChildren(...withCode(`Your problem set could not be opened: ${found.why}. Try again.`));
        }
        const theirs = new Work(LIVE_DATA, ownerOf(found.student));
        theirs.setRecord("rates", found.rates);
        theirs.setRecord("group", found.group || null);
        theirs.setRecord("issued", { student: found.student });
        if (mistyped && mistyped !== found.student) OtherWork.move(new Work(LIVE_DATA, work.owner), theirs);
        become(found.student);
      };
      const readFeedback = () => chooseFile(make("input", { type: "file" }), async (file) => {
        if (await FeedbackFile.show(file)) return;
        news.replaceChildren(`${file.name} is not feedback that this page can show. If it is your ` +
          "notebook, type your id and then choose Open my notebook.");
      }).click();
      const advice = link.get("link") === "1"
        ? "Type your id exactly as your instructor has it, with any zeros at the front."
        : "Type the id that your instructor has for you. Capitals, spaces and zeros at the front do not matter.";
      box.replaceChildren(make("form", { onsubmit },
        make("p", {}, mistyped
          ? "Your answers will go with you. Your rates may change, so choose Run all afterwards."
          : advice),
        idLabel, link.get("groups") ? groupLabel : "",
        make("div", { className: "live-tools" }, go,
          mistyped ? button("Cancel", () => become(mistyped)) : button("Read my feedback", readFeedback)),
        news));
      if (mistyped) id.focus();
    }

    if (unreadable()) {
      document.body.classList.add("no-id");
      work.owner = "nobody";
      return box.append(make("p", { role: "alert" }, `${unreadable()} Ask your instructor if it still fails.`));
    }
    practice.setRecord("link", location.search);
    const known = tab.get() && new Work(LIVE_DATA, ownerOf(tab.get())).record("rates");
    become(known ? tab.get() : null);
  }

  return { attend };
})();
