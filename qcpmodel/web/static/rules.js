// The box for rules. An unseen copy of its lines lies beneath it, and carries their numbers and marks.
import { byId, make } from "./dom.js";

const MOST_REMARKS = 200;
const rules = byId("rules");

rules.addEventListener("input", () => copyLines(new Set()));

export function showRemarks(remarks = []) {
  copyLines(new Set(remarks.map(({ line }) => line)));
  const items = remarks.slice(0, MOST_REMARKS).map(({ line, text, excerpt }) => {
    const link = make("button", { onclick: () => goTo(line) }, `Line ${line}`);
    return make("li", {}, link, ": ", text, ...(excerpt ? [make("pre", {}, excerpt)] : []));
  });
  if (remarks.length > items.length) items.push(make("li", {}, `and ${remarks.length - items.length} more`));
  byId("remarks").replaceChildren(...items);
}

function copyLines(marked) {
  byId("lines").replaceChildren();
  for (const [at, text] of rules.value.split("\n").entries())
    byId("lines").append(make("div", { className: marked.has(at + 1) ? "marked" : "" }, text || " "));
}

function goTo(line) {
  const lines = rules.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  rules.focus();
  rules.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  byId("lines").children[line - 1]?.scrollIntoView({ block: "nearest" });
}
