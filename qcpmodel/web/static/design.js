// The form for a design, and its plan.
import { byId, make, recall, remember } from "./dom.js";
import { Panel } from "./panel.js";

const form = byId("design-form"), inputs = [...form.querySelectorAll("[name]")];
const panel = new Panel("planner", show);

export function startDesign() {
  const { values = {}, answer = {} } = recall("design");
  for (const input of inputs) if (input.name in values) input[valueKey(input)] = values[input.name];
  showFields();
  panel.reset(answer.table ? answer : {});
}

const valueKey = (input) => (input.type === "checkbox" ? "checked" : "value");

function store(answer) {
  const values = Object.fromEntries(inputs.map((input) => [input.name, input[valueKey(input)]]));
  remember("design", { values, answer }, { values });
}

function showFields() {
  for (const label of form.querySelectorAll("[data-for], [data-not]")) {
    const isListed = (label.dataset.for ?? label.dataset.not).split(" ").includes(form.elements.kind.value);
    label.hidden = label.control.disabled = label.dataset.for ? !isListed : isListed;
  }
}

function show(answer) {
  const cell = (text, i, j) => (i && j ? make("td", {}, text) : make("th", { scope: i ? "row" : "col" }, text));
  const lines = (answer.table ?? []).map((texts, i) => make("tr", {}, ...texts.map((text, j) => cell(text, i, j))));
  byId("plan").replaceChildren(...lines);
  store(answer);
}

// A finished plan stays until the next is asked for, as it is random and may not come again.
form.oninput = () => {
  showFields();
  panel.reset(panel.answer.table ? panel.answer : {});
};
form.onsubmit = (event) => {
  event.preventDefault();
  const { kind, seconds, ...fields } = Object.fromEntries(new FormData(form));
  panel.ask("design", { kind, fields, ...(seconds ? { seconds: Number(seconds) } : {}) });
};
