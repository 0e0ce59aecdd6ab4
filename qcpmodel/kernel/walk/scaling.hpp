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

// One factor for each line, and then for each symbol of each region; those must be disjoint. A triple's value
// is the product of its factors and its prior, if there are priors. A line's values sum to 1, or to less
// where that would take a factor above `largest`.
inline std::vector<double> line_scales(const Model& model, Span<double> priors, int rounds, double largest,
                                       const Stop& stop) {
  constexpr double tolerance = 1e-3, smallest = 1e-50;
  const int order = model.order, cells = order * order, end = 3 * cells + model.regions.items.size;
  // Cells outside the regions get factors past the end, which stay 1.
  std::vector<int> first_of_region(cells, end);
  for (size_t at = 0; at < model.regions.items.size; ++at)
    first_of_region[model.regions.items[at]] = 3 * cells + at / order * order;
  std::vector<double> scales(end + order, 1), sums(end + order);
  for (double error = 1; rounds-- && error > tolerance;) {
    error = 0;
    std::fill(sums.begin(), sums.end(), 0);
    for (int kind = 0; kind * cells < end && !stop.requested(); ++kind) {
      for (size_t i = 0; i < model.triples.size; ++i) {
        const auto [cell, in_column, in_row] = lines_of(model.triples[i], order);
        const int lines[] = {cell, in_column, in_row, first_of_region[cell] + model.triples[i].symbol};
        double value = scales[cell] * scales[in_column] * scales[in_row];
        if (end > 3 * cells) value *= scales[lines[3]];
        sums[lines[kind]] += priors.size ? value * priors[i] : value;
      }
      for (int line = kind * cells; line < std::min((kind + 1) * cells, end); ++line) {
        if (sums[line] == 0) continue;
        error = std::max(error, std::abs(sums[line] - 1));
        scales[line] = std::clamp(scales[line] / sums[line], smallest, largest);
      }
    }
  }
  scales.resize(end);
  return scales;
}

}  // namespace qcp
