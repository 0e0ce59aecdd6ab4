// Sinkhorn scaling, which converges to the maximum-entropy point of the assignment relaxation.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "model.hpp"
#include "stop.hpp"

namespace qcp {

inline std::vector<int32_t> line_sizes(const Model& model) {
  std::vector<int32_t> sizes(3 * model.order * model.order);
  for (Triple triple : model.triples)
    for (int line : lines_of(triple, model.order)) ++sizes[line];
  return sizes;
}

// One factor a line; a triple's value is the product of its three, and a line's values sum to 1,
// or to less where that would take a factor above `largest`.
inline std::vector<double> line_scales(const Model& model, int rounds, double largest, const Stop& stop) {
  constexpr double tolerance = 1e-3;
  constexpr double smallest = 1e-50;
  const int lines_a_kind = model.order * model.order;
  std::vector<double> scales(3 * lines_a_kind, 1), sums(3 * lines_a_kind);
  for (double error = 1; rounds-- && error > tolerance && !stop.requested();) {
    error = 0;
    std::fill(sums.begin(), sums.end(), 0);
    for (int kind = 0; kind < 3; ++kind) {
      for (Triple triple : model.triples) {
        const auto lines = lines_of(triple, model.order);
        sums[lines[kind]] += scales[lines[0]] * scales[lines[1]] * scales[lines[2]];
      }
      for (int line = kind * lines_a_kind; line < (kind + 1) * lines_a_kind; ++line) {
        if (sums[line] == 0) continue;
        error = std::max(error, std::abs(sums[line] - 1));
        scales[line] = std::clamp(scales[line] / sums[line], smallest, largest);
      }
    }
  }
  return scales;
}

}  // namespace qcp
