// Step 1: a problem set and a roster become the class's link.
(() => {
  const { element, attempt, tell } = Class;
  const [sets, roster, columns, notice, link] = ["set", "roster", "column", "set-notice", "link"].map(element);
  let reading, shownFor;

  sets.append(...Object.entries(LIVE_DATA.sets).map(([value, title]) => make("option", { value }, title)));
  sets.onchange = () => {
    tell(notice, []);
    Class.choose(Class.state.id, sets.value);
  };

  function offer(choices) {
    columns.replaceChildren(...choices.map(([value, example]) => make("option", { value }, `${value}, such as ${example}`)));
    columns.parentElement.hidden = choices.length < 2;
  }

  function readRoster() {
    const files = [...roster.files];
    offer([]);
    reading = files.length && attempt(notice, async () => {
      const choices = await Class.call("setting.id_columns", {}, { files, reading: true });
      if (files[0] === roster.files[0]) offer(choices);
    }, "Reading the roster…");
  }
  roster.onchange = readRoster;

  element("make").onclick = async () => {
    element("make").disabled = true;
    await reading;
    await attempt(notice, async () => {
      const { id, set } = Class.state, files = [...roster.files];
      if (!files.length) throw new Error("Choose the file that holds your roster first.");
      const at = id ? { id, set } : Class.newPlace(set);
      const today = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
      const facts = id ? {} : { name: element("name").value.trim() || `Class of ${today}`, set };
      const data = { column: columns.length > 1 ? columns.value : "", seed: element("seed").value.trim(), same_for_all: element("same").checked };
      data.models = await Models.chosen();
      const { value: notes } = await Class.ask(at, "setting.assign", data, { files, facts });
      Class.choose(at.id, set);
      offer([]);
      tell(notice, notes);
    }, "Drawing a population for each student…");
    element("make").disabled = false;
  };

  element("copy").onclick = async () => {
    getSelection().selectAllChildren(link);
    const copied = await navigator.clipboard?.writeText(link.textContent).then(() => true, () => false);
    element("copied").textContent = copied ? "Copied." : "The link is selected. Copy it with Ctrl+C or ⌘C.";
  };

  Class.watch((state) => {
    sets.value = state.set;
    for (const part of document.querySelectorAll(".class-new-only")) part.hidden = Boolean(state.id);
    element("choices").hidden = state.assigned;
    element("linked").hidden = !state.assigned;
    if (link.textContent !== (state.link ?? "")) {
      link.textContent = link.href = state.link ?? "";
      element("copied").textContent = "";
    }
    element("example").textContent = `${state.groups ? "and their group's name " : ""}as the roster has it, such as ${state.rows[0]?.id}`;
    // One class's roster must not be given to another by accident.
    if (shownFor && shownFor !== state.id) {
      roster.value = "";
      tell(notice, []);
    }
    if (state.id) offer([]);
    shownFor = state.id;
  });
})();
