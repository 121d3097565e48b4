// Step 1, for problem set 6: the instructor sees and corrects each model before the link is made.
const Models = (() => {
  const { element, attempt, tell } = Class;
  const [input, notice, drafts, kept] = ["file", "notice", "drafts", "kept"].map((x) => element(`models-${x}`));
  let cards = Promise.resolve([]), painter, shownLink; // `cards` gives nothing if the file was refused

  async function draw(place, rates) {
    if (!painter || painter.ending) painter = new Sandbox({ packages: ["classroom", "matplotlib"] });
    const hear = ({ png }) => png && place.replaceChildren(make("img", { src: `data:image/png;base64,${png}`,
      alt: `The life cycle of ${rates.species}. Dashed arrows carry births.` }));
    const { kind } = await painter.call("class_page.drawing.life_cycle", { rates, width: innerWidth }, { hear, seconds: 120 });
    if (kind !== "done") place.replaceChildren("The life cycle could not be drawn. The model can still be used.");
  }

  function described({ rates, growth, births, advice, assumed = [] }) {
    const picture = make("div", { className: "class-quiet" }, "Drawing the life cycle…");
    draw(picture, rates);
    return [
      make("p", {}, make("strong", {}, `${growth}.`), ` There are ${rates.stages.length} stages, and the step is ${rates.step}.`),
      ...[...assumed, ...advice].map((line) => make("p", { className: "class-caution" }, line)),
      picture,
      make("p", {}, "The arrows that carry births are dashed:"),
      make("ul", {}, ...births.map((entry) => make("li", {}, entry))),
    ];
  }

  // The matrix, with a box to tick in each entry. `ticked` lists the births as Python reads them.
  function birthsTable({ stages, rows }, onchange) {
    const boxes = [];
    function cell([whole, births], i, j) {
      if (!whole) return make("td");
      const part = births > 0 && births < whole, short = (x) => Number(x.toPrecision(4));
      const value = `column ${j + 1} to row ${i + 1}${part ? ` = ${births}` : ""}`;
      boxes.push(make("input", { type: "checkbox", checked: births > 0, value, onchange, "aria-label": `${stages[j]} to ${stages[i]}` }));
      return make("td", {}, make("label", {}, boxes.at(-1), ` ${part ? `${short(births)} of ` : ""}${short(whole)}`));
    }
    const table = make("table", {},
      make("thead", {}, make("tr", {}, make("td"), ...stages.map((x) => make("th", { scope: "col" }, `From ${x}`)))),
      make("tbody", {}, ...rows.map((row, i) =>
        make("tr", {}, make("th", { scope: "row" }, `To ${stages[i]}`), ...row.map((entry, j) => cell(entry, i, j))))));
    return { table, ticked: () => boxes.filter((box) => box.checked).map((box) => box.value) };
  }

  // Shows one matrix of the file, and returns a function that gives its rates if it is to be used.
  function card(file, matrix) {
    const field = (label, control) => make("label", { className: "class-field" }, label, control);
    const used = make("input", { type: "checkbox", checked: true, onchange: () => (body.hidden = !used.checked) });
    const untitled = /^\d+$/.test(matrix.name), name = untitled ? `matrix ${matrix.name}` : matrix.name;
    const title = make("input", { value: untitled ? "" : name, maxLength: 100 });
    const step = make("input", { value: matrix.step, placeholder: "such as 6 months", onchange: () => update() });
    const { table, ticked } = birthsTable(matrix, () => update((births = ticked())));
    const shown = make("div"), refusal = newNotice();
    const body = make("div", {}, // the controls come first, so that they stay still when the rest changes
      make("div", { className: "class-row" }, field("The name that students see", title), field("Step", step)),
      make("details", { hidden: !matrix.rows.length }, make("summary", {}, "Correct the births"),
        make("p", {}, "Tick every entry that is new individuals, including clones. The others are survival. " +
          "If only part of an entry is births, give survival and fertility as two tables in your file."),
        make("div", { className: "class-scroll" }, table)),
      refusal, shown);
    let births = null, latest;
    function update() {
      const data = { name: matrix.name, step: step.value.trim(), births };
      latest = attempt(refusal, () => Class.call("models.preview", data, { files: [file], reading: true })).then((seen) => {
        shown.replaceChildren(...(seen ? described(seen) : []));
        if (seen) tell(refusal, []); // an earlier try may have failed after this one began
        title.value ||= seen?.rates.species ?? "";
        return seen?.rates;
      });
    }
    update();
    drafts.append(make("fieldset", { className: "class-card" }, make("legend", {}, make("label", {}, used, ` Use ${name}`)), body));
    return async () => {
      if (!used.checked) return [];
      const rates = await latest;
      if (!rates) throw new Error(`No link was made, because “${name}” cannot be set. Correct it above, or untick it to leave it out.`);
      return [{ ...rates, species: title.value.trim() || rates.species }];
    };
  }

  function read(file) {
    element("models-none").hidden = Boolean(file);
    element("models-remove").hidden = !file;
    if (!file) {
      input.value = "";
      painter?.end(); // grading needs the memory
    }
    cards = cards.then(() => attempt(notice, async () => {
      drafts.replaceChildren();
      if (!file) return [];
      const found = await Class.call("models.in_file", {}, { files: [file], reading: true });
      const copy = new File([await file.arrayBuffer()], file.name); // the original may be edited meanwhile
      return found.map((matrix) => card(copy, matrix));
    }, file && "Reading the models…"));
  }
  chooseFile(input, read);
  element("models-remove").onclick = () => read();

  function folded(seen) {
    const fold = make("details", {}, make("summary", {}, seen.rates.species));
    fold.addEventListener("toggle", () => fold.append(...described(seen)), { once: true });
    return fold;
  }

  Class.watch(async ({ set, assigned, link }) => {
    element("models").hidden = set !== "species";
    element("models-new").hidden = assigned;
    if (set !== "species" || link === shownLink) return;
    shownLink = link;
    kept.replaceChildren();
    if (!assigned) return;
    read();
    const all = await attempt(notice, () => look("models.of_class"));
    if (all && link === shownLink) {
      kept.replaceChildren(make("p", {}, `This class has ${counted(all.length, "model")}. To set other models, begin a new class.`), ...all.map(folded));
    }
  });

  return {
    // The rates that are on show, or none where the class has its models or the set has its own.
    async chosen() {
      if (Class.state.set !== "species" || Class.state.assigned) return [];
      const all = await cards;
      if (!all) throw new Error("No link was made, because the file of models could not be used. Choose another, or remove it.");
      const models = (await Promise.all(all.map((rates) => rates()))).flat();
      if (all.length && !models.length) throw new Error("No link was made, because every model is left out. Tick at least one.");
      return models;
    },
  };
})();
