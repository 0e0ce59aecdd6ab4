// For each triple, the recent share of time that a walk has held it.
#pragma once

#include <algorithm>
#include <vector>

#include "model.hpp"

namespace qcp {

class FrequencyMemory {
 public:
  // How much more than half of the time it was held; 0 until something is remembered.
  float lean(size_t triple) const { return shares_.empty() ? 0 : shares_[triple] - 0.5f; }

  // Moves each share towards the square `symbols` by `rate`; the first call sets them to it. Returns the
  // overlap: the mean share, before that, of the square's triples.
  template <class Table>
  double remember(const Table& table, const std::vector<int16_t>& symbols, float rate) {
    // Most walks end before they need this memory.
    if (shares_.empty()) {
      shares_.resize(table.triples());
      rate = 1;
    }
    double overlap = 0, held = 0;
    table.for_each_triple([&](size_t index, Triple triple) {
      const float is_held = symbols[triple.row * table.order() + triple.column] == triple.symbol;
      float& share = shares_[index];
      overlap += is_held * share;
      held += is_held;
      share = std::max(share + rate * (is_held - share), least_share);
    });
    return overlap / std::max(held, 1.0);
  }

 private:
  // Keeps clear of subnormal numbers, which are slow.
  static constexpr float least_share = 1e-6f;

  std::vector<float> shares_;
};

}  // namespace qcp
