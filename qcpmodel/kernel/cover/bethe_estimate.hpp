// Guesses from the relaxation how many exact covers a state has, and which variables they hold.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "cover/cover.hpp"

namespace qcp {

// By line. A variable's value in the relaxation is the product of those of its lines.
using Scales = std::vector<double>;

template <class Set>
class BetheEstimate {
  using State = typename Cover<Set>::State;

 public:
  explicit BetheEstimate(const Cover<Set>& cover) : cover_(cover), values_(cover.variables()) {}

  double value(const Scales& scales, Slot slot) const {
    double product = scales[slot.line];
    for (Slot other : cover_.partners(slot)) product *= scales[other.line];
    return product;
  }

  // Goes on with Sinkhorn's scaling. Returns Bethe's entropy at that point, the log of a guess at the count,
  // but for a constant for each open line.
  double rescale(const State& state, const std::vector<uint32_t>& open, Scales& scales, int sweeps) {
    list_variables(state, open, scales);
    while (sweeps--)
      for (size_t i = 0, start = 0; i < open.size(); start = ends_[i++]) {
        double sum = 0;
        for (size_t at = start; at < ends_[i]; ++at) sum += values_[members_[at]];
        // Scales diverge where the relaxation is infeasible.
        const double scale = std::clamp(scales[open[i]] / (sum + 1e-300), 1 / largest_scale, largest_scale);
        const double factor = scale / std::exchange(scales[open[i]], scale);
        for (size_t at = start; at < ends_[i]; ++at) values_[members_[at]] *= factor;
      }
    double entropy = 0;
    for (uint32_t line : open) entropy -= std::log(scales[line]);
    for (auto [variable, partners] : variables_) {
      // Close to x + (1 - x) log(1 - x).
      const double x = std::min(values_[variable], 1.0);
      entropy += partners * x * x * (1. / 2 + x * (1. / 6 + x / 3));
    }
    return entropy;
  }

 private:
  static constexpr double largest_scale = 1e12;

  void list_variables(const State& state, const std::vector<uint32_t>& open, const Scales& scales) {
    members_.clear();
    ends_.clear();
    variables_.clear();
    for (uint32_t line : open) {
      for (Set rest = state[line]; !rest.empty();) {
        const Slot slot{uint32_t(rest.pop()), line};
        const uint32_t variable = cover_.variable(slot);
        members_.push_back(variable);
        if (cover_.slot_of(variable).line != line) continue;
        values_[variable] = value(scales, slot);
        variables_.push_back({variable, cover_.partners(slot).size});
      }
      ends_.push_back(members_.size());
    }
  }

  const Cover<Set>& cover_;
  std::vector<double> values_;
  std::vector<uint32_t> members_, ends_;                  // of the open lines, end to end
  std::vector<std::pair<uint32_t, uint32_t>> variables_;  // the open ones, and how many partners they have
};

}  // namespace qcp
