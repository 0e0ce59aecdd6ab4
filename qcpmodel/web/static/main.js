import { startDesign } from "./design.js";
import { byId } from "./dom.js";
import { startSquare } from "./square.js";

function showPage() {
  const page = location.hash === "#design" ? "#design" : "#square";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === page ? "page" : null;
    byId(`${link.hash.slice(1)}-page`).hidden = link.hash !== page;
  }
}

// A field of one line would turn pasted line breaks into spaces, which part no names. Tabs do.
function keepLineBreaks(event) {
  const text = event.clipboardData.getData("text/plain").trim();
  if (!text.includes("\n")) return;
  event.preventDefault();
  const field = event.target;
  field.setRangeText(text.replaceAll(/\r?\n/g, "\t"), field.selectionStart, field.selectionEnd, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

for (const field of document.querySelectorAll("input[data-names]")) field.addEventListener("paste", keepLineBreaks);
startSquare(await (await fetch("opening")).json());
startDesign();
addEventListener("hashchange", showPage);
showPage();
