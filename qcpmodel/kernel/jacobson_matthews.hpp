// Jacobson and Matthews' Markov chain (1996), whose proper states are the Latin squares, uniformly.
#pragma once

#include <array>
#include <vector>

#include "random.hpp"

namespace qcp {

class JacobsonMatthews {
 public:
  // Starts at the cyclic square.
  JacobsonMatthews(int order, uint64_t seed)
      : order_(order), symbol_(order * order), column_(order * order), row_(order * order), random_(seed) {
    for (int r = 0; r < order; ++r)
      for (int c = 0; c < order; ++c) {
        const int s = (r + c) % order;
        symbol(r, c) = s;
        column(r, s) = c;
        row(c, s) = r;
      }
  }

  const std::vector<int16_t>& square() const { return symbol_; }

  // Moves on to the next proper square. Callers count these visits, not moves: the first proper
  // square after a fixed number of moves is biased towards those that end long improper runs.
  void advance() {
    if (order_ == 1) return;
    int r = random_.below(order_), c = random_.below(order_);
    int s = (symbol(r, c) + 1 + random_.below(order_ - 1)) % order_;
    // On each line through the pivot (r, c, s), entry 0 is given up and entry 1 stays.
    std::array<int, 2> rows{row(c, s), r}, columns{column(r, s), c}, symbols{symbol(r, c), s};
    while (true) {
      const int r1 = rows[0], c1 = columns[0], s1 = symbols[0];
      symbol(r, c) = symbols[1];
      column(r, s) = columns[1];
      row(c, s) = rows[1];
      symbol(r, c1) = symbol(r1, c) = s1;
      column(r, s1) = column(r1, s) = c1;
      row(c, s1) = row(c1, s) = r1;
      if (symbol(r1, c1) == s1) {
        symbol(r1, c1) = s;
        column(r1, s1) = c;
        row(c1, s1) = r;
        return;
      }
      // The far corner now counts -1, and each line through it holds two entries.
      rows = shuffled(row(c1, s1), r);
      columns = shuffled(column(r1, s1), c);
      symbols = shuffled(symbol(r1, c1), s);
      r = r1;
      c = c1;
      s = s1;
    }
  }

 private:
  int16_t& symbol(int r, int c) { return symbol_[r * order_ + c]; }
  int16_t& column(int r, int s) { return column_[r * order_ + s]; }
  int16_t& row(int c, int s) { return row_[c * order_ + s]; }

  std::array<int, 2> shuffled(int first, int second) {
    return random_.below(2) ? std::array{first, second} : std::array{second, first};
  }

  const int order_;
  std::vector<int16_t> symbol_, column_, row_;
  Random random_;
};

}  // namespace qcp
