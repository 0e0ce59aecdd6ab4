// Boards are plain values, with the fields of Board in board.py.
const sized = (list, length, filler) => Array.from({ length }, (_, at) => list[at] ?? filler);

export function emptyBoard(order) {
  return resized({ rows: [], columns: [], cells: [], symbols: "", rules: "" }, order, order);
}

export function resized(board, height, width) {
  return {
    ...board,
    rows: sized(board.rows, height, ""),
    columns: sized(board.columns, width, ""),
    cells: sized(board.cells, height, []).map((row) => sized(row, width, "")),
    symbols: board.symbols.replace(/^1\.\.\d+$/, `1..${Math.max(height, width)}`),
  };
}

// Row and column -1 hold the labels.
export function put(board, i, j, text) {
  if (i >= 0 && j >= 0) board.cells[i][j] = text;
  else if (i >= 0) board.rows[i] = text;
  else if (j >= 0) board.columns[j] = text;
}

// The board with cells from a spreadsheet filled in from (i, j) on. Null if they are a whole table, for the reader.
export function withBlock(board, text, i, j) {
  const block = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
  const [height, width] = [board.rows.length, board.columns.length];
  const fits = i + block.length <= height && block.every((line) => j + line.length <= width);
  const isOneColumn = !text.includes("\t");
  const isWhole = i <= 0 && j <= 0 && height === width && block.length > 1 && !isOneColumn;
  // One column may well be a grid in plain text, but not among the labels.
  if (!fits || isWhole || (isOneColumn && (j >= 0 || i < 0))) return null;
  const copy = structuredClone(board);
  block.forEach((line, down) => line.forEach((cell, across) => put(copy, i + down, j + across, cell.trim())));
  return copy;
}
