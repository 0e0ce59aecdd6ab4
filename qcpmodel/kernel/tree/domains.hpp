// Which triples are still alive, seen from all three kinds of line, with a trail to undo changes.
// Of a table it has only the cells, as its quotas are among the side constraints.
#pragma once

#include <cassert>
#include <utility>
#include <vector>

#include "model.hpp"

namespace qcp {

template <class Set>
class Domains {
 public:
  struct Mark {
    size_t removed, placed;
  };

  Domains(const Model& model, bool watch_all_lines)
      : is_latin_(!model.is_table),
        watch_rows_(watch_all_lines && is_latin_ && model.width == model.order),
        watch_columns_(watch_all_lines && is_latin_ && model.height == model.order),
        order_(model.order),
        rows_(model.rows()),
        columns_(model.columns()),
        cells_(model.cells()),
        triples_(model.triples.size),
        lines_(is_latin_ ? 3 * cells_ : cells_),
        symbols_(model.fixed.begin(), model.fixed.end()),
        position_(cells_),
        open_in_row_(model.layers * rows_),
        open_in_column_(model.layers * columns_) {
    for (Triple triple : model.triples) revive(triple);
    for (int cell = 0; cell < cells_; ++cell) {
      if (symbols_[cell] == absent) continue;
      if (symbols_[cell] != hole) {
        revive(model.triple_at(cell, symbols_[cell]));
        continue;
      }
      position_[cell] = open_.size();
      open_.push_back({cell, model.triple_at(cell, 0)});
      count_open(open_.back().place, +1);
    }
    open_count_ = open_.size();
    removed_.reserve(model.triples.size);
  }

  // A cell's line holds symbols; a symbol's line in a row holds columns; in a column, rows.
  int cell_line(Triple t) const { return (t.layer * rows_ + t.row) * columns_ + t.column; }
  int row_line(Triple t) const { return cells_ + (t.layer * order_ + t.row) * order_ + t.symbol; }
  int column_line(Triple t) const { return 2 * cells_ + (t.layer * order_ + t.column) * order_ + t.symbol; }

  bool watches_all_lines() const { return watch_rows_ && watch_columns_; }
  const Set& line(int index) const { return lines_[index]; }
  bool alive(Triple triple) const { return lines_[cell_line(triple)].has(triple.symbol); }
  const std::vector<int16_t>& symbols() const { return symbols_; }
  const std::vector<Triple>& removed() const { return removed_; }
  const std::vector<Triple>& placed() const { return placed_; }

  struct OpenCell {
    int line;
    Triple place;  // its symbol means nothing
  };
  Span<OpenCell> open_cells() const { return {open_.data(), open_count_}; }
  size_t open_triples() const { return triples_ - removed_.size() - placed_.size(); }
  int open_neighbours(Triple t) const {
    return open_in_row_[t.layer * rows_ + t.row] + open_in_column_[t.layer * columns_ + t.column];
  }

  // Notes the lines that have one triple from the start. False if some line has none.
  bool examine_all_lines() {
    for (int cell = 0; cell < cells_; ++cell) {
      // By their numbers, the lines of the other kinds run along the same rows, and along the columns.
      const int layer = cell / order_ / order_, index = cell / order_ % order_,
                first = layer * order_ * order_;
      if (symbols_[cell] == hole && lines_[cell].empty()) return false;
      if (watch_rows_ && symbols_[first + index * order_] != absent && lines_[cells_ + cell].empty())
        return false;
      if (watch_columns_ && symbols_[first + index] != absent && lines_[2 * cells_ + cell].empty())
        return false;
    }
    for (const OpenCell& cell : open_cells())
      for (Set rest = lines_[cell.line]; !rest.empty();) {
        const Triple triple = cell.place.with_symbol(rest.pop());
        const bool only_place = (watch_rows_ && lines_[row_line(triple)].size() == 1) ||
                                (watch_columns_ && lines_[column_line(triple)].size() == 1);
        if (lines_[cell.line].size() == 1 || only_place) force(triple);
      }
    return true;
  }

  void force(Triple triple) { forced_.push_back(triple); }

  // False if a line loses its last triple. Pre: alive(triple).
  bool remove(Triple triple) {
    assert(alive(triple));
    Set& symbols = lines_[cell_line(triple)];
    symbols.remove(triple.symbol);
    removed_.push_back(triple);
    if (symbols.size() == 1) force(triple.with_symbol(symbols.first()));
    if (!is_latin_) return !symbols.empty();
    Set& columns = lines_[row_line(triple)];
    Set& rows = lines_[column_line(triple)];
    columns.remove(triple.column);
    rows.remove(triple.row);
    if (symbols.empty()) return false;
    if ((watch_rows_ && columns.empty()) || (watch_columns_ && rows.empty())) return false;
    if (watch_rows_ && columns.size() == 1) force(triple.with_column(columns.first()));
    if (watch_columns_ && rows.size() == 1) force(triple.with_row(rows.first()));
    return true;
  }

  // Places forced triples until none is left. False on a contradiction.
  bool place_forced() {
    for (size_t next = 0; next < forced_.size(); ++next)
      if (!place(forced_[next])) return false;
    forced_.clear();
    return true;
  }

  Mark mark() const { return {removed_.size(), placed_.size()}; }

  void undo(Mark mark) {
    forced_.clear();
    for (; removed_.size() > mark.removed; removed_.pop_back()) revive(removed_.back());
    for (; placed_.size() > mark.placed; placed_.pop_back()) {
      symbols_[cell_line(placed_.back())] = hole;
      count_open(placed_.back(), +1);
      ++open_count_;
    }
  }

 private:
  bool place(Triple triple) {
    const int cell = cell_line(triple);
    if (symbols_[cell] == triple.symbol) return true;
    if (!alive(triple)) return false;
    symbols_[cell] = triple.symbol;
    placed_.push_back(triple);
    close(cell);
    count_open(triple, -1);
    for (Set rest = lines_[cell] - Set::of(triple.symbol); !rest.empty();)
      if (!remove(triple.with_symbol(rest.pop()))) return false;
    if (!is_latin_) return true;
    for (Set rest = lines_[row_line(triple)] - Set::of(triple.column); !rest.empty();)
      if (!remove(triple.with_column(rest.pop()))) return false;
    for (Set rest = lines_[column_line(triple)] - Set::of(triple.row); !rest.empty();)
      if (!remove(triple.with_row(rest.pop()))) return false;
    return true;
  }

  void revive(Triple triple) {
    lines_[cell_line(triple)].add(triple.symbol);
    if (!is_latin_) return;
    lines_[row_line(triple)].add(triple.column);
    lines_[column_line(triple)].add(triple.row);
  }

  // The cell moves just past the open ones, where raising their count finds it again.
  void close(int cell) {
    const int last = open_[--open_count_].line;
    std::swap(open_[position_[cell]], open_[open_count_]);
    std::swap(position_[cell], position_[last]);
  }

  void count_open(Triple t, int change) {
    open_in_row_[t.layer * rows_ + t.row] += change;
    open_in_column_[t.layer * columns_ + t.column] += change;
  }

  const bool is_latin_;
  // Whether a symbol must find a place in each row, and in each column. Cells are always watched.
  const bool watch_rows_, watch_columns_;
  const int order_, rows_, columns_, cells_;
  const size_t triples_;
  std::vector<Set> lines_;
  std::vector<int16_t> symbols_;
  std::vector<OpenCell> open_;
  size_t open_count_;
  std::vector<int> position_, open_in_row_, open_in_column_;
  std::vector<Triple> removed_, placed_, forced_;
};

}  // namespace qcp
