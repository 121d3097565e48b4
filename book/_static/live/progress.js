// Puts the reader's progress on the welcome page's map, and points its button to where they left off.
{
  const [summary, begin] = ["progress", "begin"].map((id) => document.getElementById(id));

  const draw = () => {
    const pages = LIVE_DATA.course.map((about) => {
      const work = new Work(about);
      const ideas = work.conceptProgress();
      return { ...about, ...work.progress(), ...ideas, begun: work.keys().length + ideas.chosen > 0 };
    });
    const total = (name) => pages.reduce((sum, page) => sum + page[name], 0);
    summary.hidden = !total("begun");
    summary.textContent = `${FRAMED ? "Here" : "In this browser"}, you have ${total("right")} of ` +
      `${total("checks")} answers right, and ${total("understood")} of ${total("concepts")} concept questions.`;
    for (const { name, begun, right, checks, understood, concepts } of pages) {
      const card = document.querySelector(`.course-progress [data-name="${name}"] > div`);
      card.querySelector("small")?.remove();
      if (!begun) continue;
      card.append(make("small", {},
        make("progress", { max: checks + concepts, value: right + understood, "aria-hidden": "true" }),
        make("span", {}, `${right} of ${counted(checks, "answer")}`),
        concepts ? make("span", {}, ` ${understood} of ${counted(concepts, "concept")}`) : ""));
    }

    // The notebook last worked on, or else the furthest begun. If it is finished, the next that is not.
    const begun = pages.filter((page) => page.begun);
    const last = begun.find((page) => page.name === Work.last()) ?? begun.at(-1);
    const unfinished = (page) => page.right < page.checks || page.written < page.toWrite;
    const next = last ? (pages.slice(pages.indexOf(last)).find(unfinished) ?? last) : pages[0];
    begin.href = `../notebooks/${next.file}.html`;
    begin.textContent = last ? `Carry on with “${next.title}”` : "Begin the course";
  };
  Store.watch(draw);
  draw();
}
