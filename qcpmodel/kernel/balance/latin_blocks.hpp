// Rows that are permutations, in blocks of consecutive rows whose columns repeat no symbol.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "model.hpp"

namespace qcp {

// Of the symbols in two columns of one row.
struct Swap {
  int row, first, second;
};

struct BlockShape {
  int order;
  int height;  // of a block; the last may be lower
  int width;   // further columns only hold the symbols that a row leaves out, and may repeat them
  int orbits;  // symbols that are equal modulo this count as one in a column
};

class LatinBlocks {
 public:
  // Pre: the blocks are Latin.
  LatinBlocks(BlockShape shape, Span<int16_t> rows)
      : shape(shape),
        rows(rows.size / shape.order),
        symbols_(rows.begin(), rows.end()),
        columns_(rows.size),
        holders_(size_t(this->rows / shape.height + 1) * shape.width * shape.orbits, none) {
    for (int symbol = 0; symbol < shape.order; ++symbol) orbit_.push_back(symbol % shape.orbits);
    for (int r = 0; r < this->rows; ++r)
      first_holders_.push_back(r / shape.height * shape.width * shape.orbits);
    for (int r = 0; r < this->rows; ++r)
      for (int c = 0; c < shape.order; ++c) enter(r, c);
  }

  const BlockShape shape;
  const int rows;

  const std::vector<int16_t>& symbols() const { return symbols_; }
  const int16_t* row(int r) const { return &symbols_[r * shape.order]; }

  // Adds the swaps of the same two columns that keep the block Latin. False if the chain passes `longest`.
  // Pre: the chain holds one swap, and both columns are within the width.
  bool follow_columns(std::vector<Swap>& chain, size_t longest) const {
    return follow(chain, longest, [](Swap last, int next) { return Swap{next, last.first, last.second}; });
  }

  // The same with swaps of the same two symbols. Pre: each symbol is its own orbit.
  bool follow_symbols(std::vector<Swap>& chain, size_t longest) const {
    return follow(chain, longest, [this](Swap last, int next) { return same_symbols(last, next); });
  }

  // Adds the swaps of the same two symbols in all other rows of the block.
  void rename(std::vector<Swap>& chain) const {
    const Swap start = chain[0];
    const int top = start.row - start.row % shape.height;
    for (int r = top; r < std::min(rows, top + shape.height); ++r)
      if (r != start.row) chain.push_back(same_symbols(start, r));
  }

  void apply(const std::vector<Swap>& chain) {
    for (const auto [r, first, second] : chain) {
      for (int c : {first, second})
        if (c < shape.width) holders_[slot(r, c, row(r)[c])] = none;
      std::swap(symbols_[r * shape.order + first], symbols_[r * shape.order + second]);
    }
    for (const auto [r, first, second] : chain) {
      enter(r, first);
      enter(r, second);
    }
  }

 private:
  static constexpr int none = -1;

  int slot(int r, int c, int symbol) const { return first_holders_[r] + c * shape.orbits + orbit_[symbol]; }
  int column(int r, int symbol) const { return columns_[r * shape.order + symbol]; }

  void enter(int r, int c) {
    columns_[r * shape.order + row(r)[c]] = c;
    if (c < shape.width) holders_[slot(r, c, row(r)[c])] = r;
  }

  Swap same_symbols(Swap model, int r) const {
    return {r, column(r, row(model.row)[model.first]), column(r, row(model.row)[model.second])};
  }

  // The row that already has, in the swap's second column, the symbol from its first.
  int clash(Swap swap) const {
    if (swap.second >= shape.width) return none;
    return holders_[slot(swap.row, swap.second, row(swap.row)[swap.first])];
  }

  // A chain is a cycle, or a path that must be followed to both its ends.
  template <class Step>
  bool follow(std::vector<Swap>& chain, size_t longest, Step step) const {
    const Swap start = chain[0];
    for (Swap last : {start, Swap{start.row, start.second, start.first}})
      for (int next = clash(last); next != none; next = clash(last)) {
        if (next == start.row) return true;
        if (chain.size() == longest) return false;
        chain.push_back(last = step(last, next));
      }
    return true;
  }

  std::vector<int16_t> symbols_, columns_;  // by row and column, and by row and symbol
  std::vector<int> holders_;                // rows, by block, column and orbit
  std::vector<int> orbit_, first_holders_;  // by symbol, and by row
};

}  // namespace qcp
