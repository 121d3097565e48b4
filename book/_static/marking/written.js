// Step 3: going through the written answers, one question at a time.
(() => {
  const HEADER = 48; // pixels that the site's bar covers
  let all, card, moving = false; // `all` is from written.overview
  const div = (className, ...children) => make("div", { className }, ...children);
  const notice = newNotice(), masterNotice = newNotice(), tabs = make("div", { className: "class-row tabs", role: "group", "aria-label": "Written questions" });
  const asked = div("asked"), marking = div("marking"), rubric = div("rubric"), news = make("span", { role: "status", className: "class-quiet" });
  const results = make("div", { className: "results" });
  const who = make("select", { "aria-label": "Student", onchange: ({ target: { value } }) => move(() => [value, card.question], false) });
  const master = make("div", { className: "class-field" },
    make("label", { htmlFor: "class-master" }, "Add the master notebook"),
    make("span", { className: "class-quiet" }, "The site holds no model answers or rubrics. They are in the folder called notebooks, in the course's source. You can mark without them."),
    chooseFile(make("input", { id: "class-master", type: "file", accept: ".ipynb" }),
      (file) => Class.attempt(masterNotice, () => Class.call("written.add_master", {}, { files: [file] }))),
    masterNotice);
  const pane = (title, ...children) => make("details", { open: true }, make("summary", {}, title), ...children);
  const sheet = div("class-card sheet",
    div("class-row who", who, button("Previous", () => go(-1, false)), button("Next", () => go(1, false))), marking,
    div("class-row", button("Next to mark", () => go("due"), { className: "primary" }), news),
    make("p", { className: "class-quiet keys" }, FRAMED ? "" : "Marks and comments are saved as you type. ",
      "Enter goes to the next answer to mark, and ↑ and ↓ " +
      "in the mark go through all the students. Tab reaches your earlier comments. Shift and Enter start a new line."));
  const desk = make("div", { hidden: true }, tabs, asked, div("desk", sheet, div("beside",
    pane("Rubric", rubric, master),
    pane("The student's own results", results, make("span", { className: "class-quiet" }, "Type over a check's mark to change it. Empty it to go back.")))));
  const empty = make("p", { className: "class-quiet" }, "The answers appear here once you have set the work and graded some notebooks.");
  document.getElementById("step-written").append(empty, desk, notice);

  const questionOf = (id) => all.questions.find((question) => question.id === id);
  const placeOf = (id) => all.students.findIndex((student) => student.id === id);
  const dueIn = ({ id, states }) => all.students.filter((_, k) => states[k].due).map((student) => [student.id, id]);

  // The next that needs a marker: further on in this question, then back at its start, then in the others.
  async function nextDue() {
    const further = dueIn(questionOf(card.question)).find(([id]) => placeOf(id) > placeOf(card.student));
    if (further) return further;
    const place = classPlace(), latest = await look("written.overview"); // with the marks just given
    if (place !== classPlace()) return;
    all = latest;
    const at = all.questions.indexOf(questionOf(card.question)), due = dueIn(all.questions[at]);
    const others = [...all.questions.slice(at + 1), ...all.questions.slice(0, at)].flatMap(dueIn);
    const next = due.find(([id]) => id !== card.student) ?? others[0];
    if (!next) news.textContent = due.length ? "This is the last answer that needs a mark." : "Every written answer has been marked.";
    return next;
  }

  const go = (step, focus) => move(step === "due" ? nextDue
    : () => [all.students.at((placeOf(card.student) + step) % all.students.length).id, card.question], focus);

  // Keys are ignored meanwhile, so that the next student's mark cannot go to this one.
  async function move(choose, focus = true) {
    if (moving) return;
    const place = classPlace();
    [moving, news.textContent] = [true, ""];
    await Class.attempt(notice, async () => {
      if (!(await Fields.saved())) return;
      if (place !== classPlace()) return;
      const next = await choose();
      if (!next || place !== classPlace()) return;
      const typedIn = card.question;
      await open(...next);
      if (next[1] !== typedIn) news.textContent = `This is now ${questionOf(next[1]).title}`;
      if (!focus) return;
      card.mark.focus({ preventScroll: true });
      card.mark.select();
      const start = next[1] === typedIn ? sheet : tabs;
      const inView = start.getBoundingClientRect().top > HEADER && card.mark.getBoundingClientRect().bottom < innerHeight;
      if (!inView) start.scrollIntoView({ behavior: "instant" });
    });
    moving = false;
    if (card) showLists();
  }
  sheet.addEventListener("beforeinput", (event) => {
    if (!moving) return;
    event.preventDefault();
    news.textContent = "Some of your typing was ignored, because the last mark was still being saved. Check this mark.";
  });

  // With `again`, it only brings the card up to date, and gives way if the marker has moved on.
  async function open(student, question, again = false) {
    const place = classPlace(), when = performance.now(), view = await look("written.answer", { student, question });
    const same = card?.student === student && card.question === question;
    if (place !== classPlace() || !all || (again && !same)) return;
    const scrolled = results.scrollTop;
    if (!same) {
      card = answerCard(student, question, view, go);
      marking.replaceChildren(...card.marking);
      results.replaceChildren(...card.results);
    }
    card.show(view, questionOf(question).comments, when);
    showIfNew(rubric, view.rubric, ([model, points]) => (points ? [fromTree(points), make("details", {}, make("summary", {}, "Model answer"), fromTree(model))] : []));
    [rubric.hidden, master.hidden] = [!view.rubric.length, view.rubric.length > 0];
    if (!same) results.scrollTop = card.results[1].querySelector(".doubt:not(:empty)") ? 0 : scrolled;
    showLists();
  }

  function showLists() {
    const question = questionOf(card.question);
    showIfNew(tabs, all.questions.map(({ id }) => id), (ids) => ids.map((id) => button("", () => move(() => dueIn(questionOf(id))[0] ?? [card.student, id]))));
    all.questions.forEach((one, k) => {
      const left = dueIn(one).length;
      showIfNew(tabs.children[k], left, () => [one.title.split(":")[0], make("span", { className: "class-quiet" }, left ? `${left} to mark` : "None to mark")]);
      tabs.children[k].setAttribute("aria-pressed", one === question);
    });
    showIfNew(asked, [question.title, question.prompt], () => [make("h3", {}, question.title), make("p", {}, fromTree(question.prompt))]);
    const names = new Map(Class.state.rows.map(({ id, name }) => [id, name]));
    const label = ({ id, name }, { due, mark }) =>
      `${name === id && names.get(id) && names.get(id) !== id ? `${names.get(id)} (${id})` : name}: ${due || (mark ? `${mark} of ${question.points}` : "no answer")}`;
    showIfNew(who, all.students.map((student, k) => [label(student, question.states[k]), student.id]), (options) => options.map((option) => new Option(...option)));
    who.value = card.student;
    card.mark.setAttribute("aria-label", `Mark for ${all.students[placeOf(card.student)].name}, out of ${question.points}`);
    [desk.hidden, empty.hidden] = [false, true];
  }

  follow("written.overview", notice, async (found) => {
    all = found;
    if (!all?.questions.length || Class.state.rows.every(({ score }) => score === null) && !card) {
      [card, desk.hidden, empty.hidden, news.textContent] = [null, true, false, ""];
      [marking, results].forEach((part) => part.replaceChildren());
      [who, tabs].forEach((part) => showIfNew(part, null, () => []));
    } else if (card && placeOf(card.student) >= 0) await open(card.student, card.question, true);
    else await open(...(all.questions.flatMap(dueIn)[0] ?? [all.students[0].id, all.questions[0].id]));
  });
})();
