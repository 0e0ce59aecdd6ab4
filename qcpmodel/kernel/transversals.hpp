// Mates of given squares, after Euler and Parker: list the transversals, then split the cells among them.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "bits.hpp"
#include "model.hpp"
#include "stop.hpp"

namespace qcp {

constexpr int largest_mated_order = 16;
using Cells = Bits<4>;  // by cell_at
inline int cell_at(int row, int column) { return row * largest_mated_order + column; }

// Finds the sets of one allowed cell in each row and column, in which none of the squares repeats a symbol.
class TransversalSearch {
 public:
  TransversalSearch(int order, Span<int16_t> squares) : order_(order) {
    const int size = order * order;
    for (int cell = 0; cell < size; ++cell) {
      rows_[cell / order].add(cell_at(cell / order, cell % order));
      for (int other = 0; other < size; ++other) {
        bool clash = cell % order == other % order;
        for (size_t first = 0; first < squares.size; first += size)
          clash |= squares[first + cell] == squares[first + other];
        clashes_[cell_at(cell / order, cell % order)].add_if(clash, cell_at(other / order, other % order));
      }
    }
  }

  // The column in each row, for one transversal after another. Incomplete after a stop.
  std::vector<uint8_t> all_within(Span<bool> allowed, const Stop& stop) {
    Cells open;
    for (int cell = 0; cell < order_ * order_; ++cell)
      open.add_if(allowed[cell], cell_at(cell / order_, cell % order_));
    std::vector<uint8_t> found;
    extend(0, open, found, stop);
    return found;
  }

 private:
  void extend(int row, Cells open, std::vector<uint8_t>& found, const Stop& stop) {
    if (row == order_) found.insert(found.end(), columns_.begin(), columns_.begin() + order_);
    if (row == order_ || (row < 4 && stop.requested())) return;
    for (Cells choices = open & rows_[row]; !choices.empty();) {
      const int cell = choices.pop();
      columns_[row] = cell % largest_mated_order;
      extend(row + 1, open - clashes_[cell], found, stop);
    }
  }

  const int order_;
  std::array<Cells, largest_mated_order> rows_;
  std::array<Cells, Cells::capacity> clashes_;
  std::array<uint8_t, largest_mated_order> columns_;
};

// Visits each way to cover the cells with disjoint transversals, always branching on the rarest open cell.
class Partitions {
 public:
  // A transversal may be for one of the `named` symbols. Those are the cells of a further row.
  Partitions(int order, Span<uint8_t> columns, Span<int16_t> symbols, Span<int16_t> named)
      : order_(order), levels_(order + 1) {
    for (size_t first = 0; first < columns.size; first += order) {
      Option option{{}, {}, int32_t(first / order)};
      for (int row = 0; row < order; ++row)
        option.set.add(option.cells[row] = cell_at(row, columns[first + row]));
      option.cells[order] =
          symbols[first / order] < 0 ? Cells::capacity - 1 : cell_at(order, symbols[first / order]);
      option.set.add_if(symbols[first / order] >= 0, option.cells[order]);
      levels_[0].options.push_back(option);
    }
    for (int symbol : named) levels_[0].open.add(cell_at(order, symbol));
    for (int cell = 0; cell < order * order; ++cell) levels_[0].open.add(cell_at(cell / order, cell % order));
    choose_cell(levels_[0]);
  }

  int order() const { return order_; }
  bool exhausted() const { return depth_ < 0; }

  // The numbers of the transversals in up to `most` further partitions. `work` is in options looked at.
  std::vector<int32_t> next(size_t most, int64_t work, const Stop& stop) {
    std::vector<int32_t> found;
    while (!exhausted() && found.size() < most * order_ && work > 0 && !stop.requested()) {
      Level& level = levels_[depth_];
      if (!take_next_option(level)) {
        --depth_;
      } else if (depth_ + 1 == order_) {
        if (!(level.open - level.taken().set).empty()) continue;
        for (int depth = 0; depth < order_; ++depth) found.push_back(levels_[depth].taken().number);
      } else {
        work -= level.options.size();
        descend(level, levels_[++depth_]);
      }
    }
    return found;
  }

 private:
  struct Option {
    Cells set;
    std::array<uint8_t, largest_mated_order> cells;
    int32_t number;
  };

  struct Level {
    std::vector<Option> options;  // those within `open`
    Cells open;
    int cell;
    size_t tried;

    const Option& taken() const { return options[tried - 1]; }
  };

  static bool take_next_option(Level& level) {
    while (level.tried < level.options.size())
      if (level.options[level.tried++].set.has(level.cell)) return true;
    return false;
  }

  void descend(const Level& parent, Level& child) const {
    const Cells taken = parent.taken().set;
    child.open = parent.open - taken;
    child.options.clear();
    for (const Option& option : parent.options)
      if ((option.set & taken).empty()) child.options.push_back(option);
    if (int(child.options.size()) < order_ - depth_) child.options.clear();
    choose_cell(child);
  }

  void choose_cell(Level& level) const {
    level.tried = 0;
    if (level.options.empty()) return;
    std::array<uint32_t, Cells::capacity> counts{};
    for (const Option& option : level.options)
      for (int row = 0; row <= order_; ++row) ++counts[option.cells[row]];
    level.cell = level.open.first();
    for (Cells rest = level.open; !rest.empty() && counts[level.cell];)
      if (const int cell = rest.pop(); counts[cell] < counts[level.cell]) level.cell = cell;
  }

  const int order_;
  std::vector<Level> levels_;
  int depth_ = 0;
};

}  // namespace qcp
