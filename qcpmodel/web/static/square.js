// The page for a square: what is typed goes to the server, and its answers to the grid and the rules.
import { emptyBoard, put, resized, withBlock } from "./board.js";
import { byId, make, recall, remember } from "./dom.js";
import { Grid } from "./grid.js";
import { Panel } from "./panel.js";
import { showRemarks } from "./rules.js";

const TYPING_MS = 300; // so that half a rule is not called an error
const MOST_UNDONE = 20;
const PUZZLE_LINE = /^\s*[0-9.]{16,}\s*$/;

const state = { board: emptyBoard(4), earlier: [], layout: {}, answer: {}, seconds: 10, ...recall("square") };
const panel = new Panel("answer", show), opener = new Panel("opener"), exporter = new Panel("exporter");
const grid = new Grid(byId("grid"), { onEdit: editCell, onSelect: showSelection, onPaste: paste });

export function startSquare({ start, run, examples, largest_order }) {
  const title = (name) => name.replace(".qcp", "").replaceAll("_", " ");
  byId("examples").append(...examples.map((name) => make("option", { value: name }, title(name))));
  byId("examples").value = "sudoku.qcp";
  byId("height").max = byId("width").max = largest_order;
  byId("seconds").value = state.seconds;
  const { answer } = state;
  fill();
  if (start && state.run !== run) replaceBoard(start.board, start.reading);
  else if (answer.square) panel.reset(answer);
  else look();
  state.run = run;
  store();
}

function ask(question, data = {}, options = {}) {
  return panel.ask(question, { board: state.board, seconds: state.seconds, ...data }, options);
}

function look(delay = 0) {
  state.answer = {};
  store();
  opener.reset();
  exporter.reset();
  ask("look", {}, { delay });
  showSelection();
}

function store() {
  const { board, seconds, run } = state;
  const isStored = remember("square", state, { board, seconds, run });
  window.onbeforeunload = isStored ? null : (event) => event.preventDefault();
}

function fill() {
  const { rows, columns, symbols, rules } = state.board;
  const values = { height: rows.length, width: columns.length, symbols, rules };
  for (const [id, value] of Object.entries(values)) byId(id).value = value;
  byId("undo").disabled = !state.earlier.length;
  grid.build(state.board);
  panel.reset();
}

function replaceBoard(board, notes = [], earlier = [...state.earlier, state.board].slice(-MOST_UNDONE)) {
  Object.assign(state, { board, earlier, layout: {} });
  fill();
  look();
  opener.reset({ notes });
}

function show(answer) {
  const { layout = state.layout, ...rest } = answer;
  state.layout = layout;
  grid.show(layout, answer);
  showRemarks(answer.remarks);
  showSelection();
  byId("solve").textContent = layout.has_costs ? "Find the cheapest" : "Solve";
  byId("symbols").placeholder = layout.symbols_text ? `inferred: ${layout.symbols_text}` : "such as A, B, C";
  byId("picture").hidden = !layout.picture;
  if (layout.picture) byId("picture").src = `data:image/svg+xml,${encodeURIComponent(layout.picture)}`;
  // Only a completion is kept, as it may not come again.
  if (!answer.square && !state.answer.square) return;
  state.answer = answer.square ? rest : {};
  store();
}

function showSelection() {
  const [row, column] = grid.selected, { candidates, undecided } = panel.answer;
  const known = state.board.cells[row]?.[column] ? undefined : candidates?.[row]?.[column];
  const open = known ? undecided[row][column] : [], isForced = known?.length === 1 && !open.length;
  const texts = [...(known ?? []), ...open.map((each) => `(${each})`)].join(", ");
  byId("cell").textContent = known ? `Cell ${grid.name(row, column)} ${isForced ? "must" : "can"} hold ${texts}.` : "";
  byId("why").hidden = !isForced;
  byId("why").onclick = () => {
    ask("why", { row, column, symbol: state.layout.symbols.indexOf(known[0]) }, { kept: { candidates, undecided } });
  };
}

function editCell(i, j, text) {
  put(state.board, i, j, text);
  const isSymbol = i >= 0 && j >= 0 && (!text || state.layout.symbols?.includes(text));
  look(isSymbol ? 0 : TYPING_MS);
}

// False for a text that the input should take as usual.
function paste(text, i, j) {
  if (!/[\t\n]/.test(text.replace(/\r?\n$/, "")) && !PUZZLE_LINE.test(text)) return false;
  const board = withBlock(state.board, text, i, j);
  if (board) replaceBoard(board);
  else upload(new File([text], "the pasted text"), withOwnRules);
  return true;
}

// A pasted table leaves the rules as they are, and the symbols too if they suit it.
function withOwnRules(board) {
  const { rules, symbols } = state.board, own = state.layout.symbols ?? [];
  const areSuitable = symbols && own.length === Math.max(board.rows.length, board.columns.length)
    && board.cells.flat().every((cell) => !cell || own.includes(cell));
  return {
    ...board,
    symbols: areSuitable || !board.symbols ? symbols : board.symbols,
    rules: rules.includes(board.rules.trim()) ? rules : `${rules}\n${board.rules}`.trimStart(),
  };
}

async function open(question, data, adapted = (board) => board) {
  const answer = await opener.ask(question, data);
  if (answer?.board) replaceBoard(adapted(answer.board), answer.reading);
}

function upload(file, adapted) {
  const reader = new FileReader();
  reader.onload = () => open("upload", { name: file.name, data: reader.result.split(",").at(-1) }, adapted);
  reader.onerror = () => opener.reset({ state: "error", status: `${file.name}: ${reader.error.message}` });
  reader.readAsDataURL(file);
}

byId("rules").oninput = byId("symbols").oninput = ({ target }) => {
  state.board[target.id] = target.value;
  look(TYPING_MS);
};
for (const id of ["solve", "draw", "look"]) byId(id).onclick = () => ask(id);
byId("height").onchange = byId("width").onchange = ({ target }) => {
  const sides = [byId("height"), byId("width")];
  if (!sides.every((side) => side.reportValidity())) return;
  const [height, width] = sides.map((side) => side.valueAsNumber);
  // A square stays one when its rows change.
  const isSquare = target === sides[0] && state.board.rows.length === width;
  replaceBoard(resized(state.board, height, isSquare ? height : width));
};
byId("seconds").onchange = ({ target }) => {
  if (target.reportValidity()) state.seconds = target.valueAsNumber;
  store();
};
byId("load").onclick = () => open("example", { name: byId("examples").value });
byId("open").onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  if (target.files.length) upload(target.files[0]);
  target.value = "";
};
byId("new").onclick = () => replaceBoard(emptyBoard(4));
byId("undo").onclick = () => replaceBoard(state.earlier.at(-1), [], state.earlier.slice(0, -1));
byId("exports").onclick = async ({ target }) => {
  if (!target.value) return;
  const answer = await exporter.ask("problem_file", { board: state.board, form: target.value });
  if (answer?.file) exporter.download(answer.file);
};
