// Work that was typed in a frame (see framed.js) is copied to the tab that the frame opens.
// The browser lets only a page of this site's own origin call the frame's function.
if (FRAMED) {
  window.workInFrame = () => Store.keys("").map((key) => [key, Store.get(key)]);
} else {
  const WHOSE = ["rates", "group", "issued"]; // these belong together, so two sets are never mixed
  let pieces = [], carried = {}; // `carried` has a digest of each piece, as it was last brought here
  try {
    pieces = opener.workInFrame();
    window.opener = null;
    carried = JSON.parse(Store.get("carried")) ?? {};
  } catch {}
  const here = Store.keys("");
  let answers = 0, beside = 0;

  for (const [key, value] of pieces) {
    const [owner, notebook, kind] = key.split("/");
    const [digest, mine] = [Work.digestOf([["", value]]), Store.get(key)];
    // A student who comes by way of the frame every day must not get back what they have since changed.
    if (!kind || carried[key] === digest) continue;
    carried[key] = digest;
    if (mine === value) continue;
    if (WHOSE.includes(kind) && here.some((one) => one.startsWith(`${owner}/${notebook}/`))) continue;
    if (mine === null) Store.set(key, value);
    else if (kind === "text") Store.set(`${key}-from-frame-${digest}`, value);
    answers += kind === "text";
    beside += kind === "text" && mine !== null;
  }
  if (pieces.length && !Store.anyUnsaved()) Store.set("carried", JSON.stringify(carried));

  if (answers) {
    document.querySelector("article").prepend(make("p", { className: "live-bar live-carried", role: "status" },
      `This tab now has the ${counted(answers, "answer")} that you typed inside the other website.`,
      beside ? " Where you already had a different answer here, it was not changed. The other version " +
        "is at the foot of its page, under “Your other work”." : ""));
  }
}
