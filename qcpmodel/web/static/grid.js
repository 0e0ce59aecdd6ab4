// The table of inputs. Row and column -1 hold the labels.
import { make } from "./dom.js";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const [WIDEST_CELL, WIDEST_GRID] = [8, 60]; // in characters, for a slot for each candidate
const FEW = 3; // candidates that a cell without slots lists; of more, it gives the number

export class Grid {
  selected = [0, 0];

  constructor(table, { onEdit, onSelect, onPaste }) {
    Object.assign(this, { table, onSelect });
    table.addEventListener("input", ({ target }) => onEdit(...target.place, target.value));
    table.addEventListener("focusin", ({ target }) => {
      this.#select(target.place);
      target.select();
    });
    table.addEventListener("keydown", (event) => this.#move(event));
    table.addEventListener("paste", (event) => {
      if (onPaste(event.clipboardData.getData("text/plain"), ...event.target.place)) event.preventDefault();
    });
  }

  build(board) {
    const hadFocus = this.table.contains(document.activeElement);
    const lines = [["", ...board.columns], ...board.cells.map((cells, i) => [board.rows[i], ...cells])];
    this.board = board;
    this.inputs = lines.map((texts, i) => texts.map((value, j) => field(value, i - 1, j - 1)));
    this.table.replaceChildren(...this.inputs.map((inputs) => make("tr", {}, ...inputs.map(holder))));
    const [i, j] = this.selected;
    this.selected = [0, 0];
    this.#select([Math.min(i, board.rows.length - 1), Math.min(j, board.columns.length - 1)]);
    if (hadFocus) this.#input(...this.selected).focus();
  }

  name(i, j) {
    return `(${this.board.rows[i] || i + 1}, ${this.board.columns[j] || j + 1})`;
  }

  show({ symbols = [], areas = [] }, answer) {
    const { columns, cells } = this.board;
    const solved = answer.square?.flat().map((layers) => layers.join("  ")) ?? [];
    const hasSlots = this.#fit(symbols, [...symbols, ...columns, ...cells.flat(), ...solved]);
    const areaOf = new Map(areas.flatMap((places, area) => places.map((place) => [`${place}`, area])));
    const marked = new Set(answer.marked?.map(String));
    this.table.dataset.state = answer.state ?? "";
    for (const input of this.table.querySelectorAll("td input")) {
      const [i, j] = input.place, { classList } = input.parentNode, isMarked = marked.has(`${i},${j}`);
      const isApart = (k, m) => k < 0 || m < 0 || areaOf.get(`${i},${j}`) !== areaOf.get(`${k},${m}`);
      classList.toggle("top", isApart(i - 1, j));
      classList.toggle("left", isApart(i, j - 1));
      classList.toggle("marked", isMarked);
      input.ariaLabel = `Cell ${this.name(i, j)}${isMarked ? ", marked" : ""}`;
      showFindings(input, answer, symbols, hasSlots);
    }
  }

  // Sizes the cells, in characters. True if every symbol has a slot of its own in them.
  #fit(symbols, texts) {
    const longest = (list) => list.reduce((most, text) => Math.max(most, text.length), 1);
    const order = this.board.columns.length, slot = 0.55 * (longest(symbols) + 1);
    const across = Math.max(1, Math.min(Math.ceil(Math.sqrt(symbols.length)), Math.floor(WIDEST_CELL / slot)));
    const down = Math.ceil(symbols.length / across), hasSlots = down <= 5 && order * slot * across <= WIDEST_GRID;
    const width = Math.max(Math.min(longest(texts), 20) + 1, hasSlots ? slot * across : 0);
    const labels = Math.min(longest([...this.board.rows, `${symbols.length}`]), 20);
    const sizes = { order, width, labels, ...(hasSlots ? { across, down } : { across: 1, down: FEW }) };
    for (const [name, value] of Object.entries(sizes)) this.table.style.setProperty(`--${name}`, value);
    return hasSlots;
  }

  #input(i, j) {
    return this.inputs[i + 1]?.[j + 1];
  }

  // The grid is one stop for the Tab key.
  #select(place) {
    this.#input(...this.selected).tabIndex = -1;
    this.#input(...(this.selected = place)).tabIndex = 0;
    this.onSelect();
  }

  #move(event) {
    const { value, selectionStart, selectionEnd, place } = event.target, step = STEPS[event.key];
    if (!step || event.shiftKey || event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
    const isAtEdge = step[1] < 0 ? selectionStart === 0 : selectionEnd === value.length;
    if (step[1] && value.length > 1 && !isAtEdge) return;
    event.preventDefault();
    this.#input(place[0] + step[0], place[1] + step[1])?.focus();
  }
}

function field(value, i, j) {
  const input = make("input", { value, place: [i, j], tabIndex: -1, spellcheck: false, autocomplete: "off" });
  if (i >= 0 && j >= 0) {
    input.setAttribute("aria-describedby", `found-${i}-${j}`);
    return Object.assign(input, { placeholder: " " });
  }
  if (i < 0 && j < 0) return Object.assign(input, { readOnly: true, ariaLabel: "Corner, for pasting a table" });
  const number = Math.max(i, j) + 1;
  return Object.assign(input, { placeholder: number, ariaLabel: `Label of ${i < 0 ? "column" : "row"} ${number}` });
}

function holder(input) {
  const [i, j] = input.place;
  return i < 0 || j < 0 ? make("th", {}, input) : make("td", {}, input, make("span", { id: `found-${i}-${j}` }));
}

// Over a given stand only the symbols of its mates.
function showFindings(input, { square, candidates, undecided }, symbols, hasSlots) {
  const [i, j] = input.place, isGiven = Boolean(input.value.trim());
  const known = isGiven ? [] : (candidates?.[i][j] ?? []), open = undecided?.[i][j] ?? [];
  const slot = (symbol) => (known.includes(symbol) ? symbol : open.includes(symbol) ? `(${symbol})` : "");
  let className = "pencil", parts = [];
  if (square) [className, parts] = ["found", [square[i][j].slice(isGiven ? 1 : 0).join(" ")]];
  else if (known.length === 1 && !open.length) [className, parts] = ["found", known];
  else if (isGiven || !candidates) parts = [];
  else if (hasSlots) parts = symbols.map(slot);
  else if (known.length + open.length <= FEW) parts = [...known, ...open].map(slot);
  else parts = ["", `×${known.length}${open.length ? "+" : ""}`];
  input.nextSibling.className = className;
  input.nextSibling.replaceChildren(...parts.map((text) => make("span", {}, text)));
}
