// Rules and costs on a few lines each, as look-ups in tables that they share; see cost_functions.py.
//
//   index = steps[line 1][its value] + steps[line 2][its value] + ...        cost = scale * table[index]
//
// An uncovered line steps past the table's end, and the last entry stands for all that lies there.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "model.hpp"

namespace qcp {

class CostFunctions {
 public:
  // Every line that `model` does not fix starts uncovered.
  CostFunctions(const Model& model, const Functions& given)
      : order_(model.side()),
        steps_(given.steps.begin(), given.steps.end()),
        tables_(given.tables.begin(), given.tables.end()) {
    if (!(has_positions_ = given.size())) return;
    std::vector<int> values(3 * order_ * order_, hole);
    for (int cell = 0; cell < model.cells(); ++cell)
      if (model.fixed[cell] != hole)
        for_each_line(model.triple_at(cell, model.fixed[cell]), [&](int line, int at) { values[line] = at; });
    starts_.resize(values.size() + 1);
    for (int line : given.scopes.items) starts_[line] += values[line] == hole;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    uses_.resize(starts_.back());
    const int32_t* first_step = given.first_steps.items;
    for (uint32_t number = 0; number < given.size(); ++number) {
      Function& function = functions_.emplace_back();
      function.first = given.first_entries[number];
      function.last = given.last_entries[number];
      function.scale = given.weights[number];
      function.is_hard = !function.scale;
      std::vector<int>& scope = scopes_.emplace_back();
      for (int line : given.scopes[number]) {
        const uint32_t steps = 1 + *first_step++;
        function.index += steps_[steps + values[line]];
        if (values[line] == hole) {
          uses_[--starts_[line]] = {number, steps};
          scope.push_back(line);
        }
      }
      violations_ += function.is_hard && entry(function, function.index);
    }
    has_positions_ = starts_[order_ * order_] != starts_.back();
  }

  size_t size() const { return functions_.size(); }
  int violations() const { return violations_; }
  bool has_positions() const { return has_positions_; }  // lines other than cells
  bool reads(int line) const { return size() && starts_[line] != starts_[line + 1]; }
  const std::vector<int>& open_lines(size_t number) const { return scopes_[number]; }

  bool is_violated(size_t number) const { return functions_[number].is_hard && value(number); }
  float value(size_t number) const { return entry(functions_[number], functions_[number].index); }

  void set_scales(const float* scales, float factor) {
    for (Function& function : functions_) function.scale = factor * *scales++;
  }

  // These return what the costs rise by. A value is a line's third coordinate, or `hole`.
  float change(int line, int from, int to) {
    float rise = 0;
    for (const Use& use : uses_of(line)) {
      Function& function = functions_[use.function];
      const float before = entry(function, function.index);
      function.index += steps_[use.steps + to] - steps_[use.steps + from];
      const float step = entry(function, function.index) - before;
      rise += function.scale * step;
      violations_ += function.is_hard * int(step);
    }
    return rise;
  }

  float rise_by(int line, int from, int to) const {
    float rise = 0;
    for (const Use& use : uses_of(line)) {
      const Function& function = functions_[use.function];
      const int64_t index = function.index + steps_[use.steps + to] - steps_[use.steps + from];
      rise += function.scale * (entry(function, index) - entry(function, function.index));
    }
    return rise;
  }

  bool tolerates(int line, int value) const {
    return std::none_of(uses_of(line).begin(), uses_of(line).end(), [&](const Use& use) {
      const Function& function = functions_[use.function];
      const int64_t index = function.index + steps_[use.steps + value] - steps_[use.steps + hole];
      return function.is_hard && entry(function, index);
    });
  }

  // Visits (line, value) for those of the triple's lines that a function may read.
  template <class Visit>
  void for_each_line(Triple t, Visit visit) const {
    const auto [cell, in_column, in_row] = lines_of(t, order_);
    visit(cell, t.symbol);
    if (has_positions_) {
      visit(in_column, t.row);
      visit(in_row, t.column);
    }
  }

 private:
  struct Function {
    int64_t index = 0;
    uint32_t first, last;  // of its table
    float scale;           // its weight, until that is set anew
    bool is_hard;
  };
  struct Use {
    uint32_t function, steps;
  };

  Span<Use> uses_of(int line) const {
    return {uses_.data() + starts_[line], starts_[line + 1] - starts_[line]};
  }

  float entry(const Function& function, int64_t index) const {
    return tables_[std::min<int64_t>(function.first + index, function.last)];
  }

  const int order_;
  const std::vector<int64_t> steps_;
  const std::vector<float> tables_;
  std::vector<Function> functions_;
  std::vector<std::vector<int>> scopes_;
  std::vector<uint32_t> starts_;
  std::vector<Use> uses_;
  int violations_ = 0;
  bool has_positions_;
};

}  // namespace qcp
