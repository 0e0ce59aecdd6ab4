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

startSquare(await (await fetch("opening")).json());
startDesign();
addEventListener("hashchange", showPage);
showPage();
