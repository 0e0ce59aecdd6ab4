// Plain depth-first search on a small square. It is built once, and then serves many sets of givens.
#pragma once

#include <deque>
#include <vector>

#include "bits.hpp"
#include "cover/cover.hpp"
#include "random.hpp"

namespace qcp {

class Backtracker {
 public:
  using Set = Bits<1, uint16_t>;

  struct Report {
    int found, backtracks;
    bool is_exhausted;
  };

  // Pre: the model has no givens, its triples are the first variables, and its cells the first lines.
  Backtracker(const Lists& lines, size_t variables, const Model& model)
      : cover_(lines, variables), order_(model.order), variable_of_(model.cells() * order_, -1), stack_(1) {
    for (size_t i = 0; i < model.triples.size; ++i)
      variable_of_[model.cell_of(model.triples[i]) * order_ + model.triples[i].symbol] = i;
    for (Triple triple : model.triples) symbols_.push_back(triple.symbol);
    is_feasible_ = cover_.load(std::vector<bool>(variables, true), root_);
  }

  size_t cells() const { return variable_of_.size() / order_; }

  // Finds up to `most` completions, and writes the last one over the givens. It gives up after so many
  // backtracks. Pre: each cell is a hole or a symbol.
  Report search(int16_t* square, int most, int most_backtracks, uint64_t seed) {
    Report report{0, 0, !start(square)};
    Random random(seed);
    for (size_t depth = 0; !report.is_exhausted && report.backtracks < most_backtracks;) {
      if (depth + 1 == stack_.size()) stack_.emplace_back();
      Node &here = stack_[depth], &next = stack_[depth + 1];
      if (find_shortest_open(here.state, here.line)) {
        here.chosen = Set::of(here.state[here.line].nth(random.below(here.state[here.line].size())));
        next.state = here.state;
        ++depth;
        if (cover_.keep_only<false>(next.state, here.line, here.chosen) >= 0) continue;
      } else {
        write(here.state, square);
        if (++report.found == most) break;
      }
      backtrack(depth, report);
    }
    return report;
  }

 private:
  using State = Cover<Set>::State;

  struct Node {
    State state;
    uint32_t line;
    Set chosen;
  };

  bool is_alive(const State& state, int variable) const {
    return variable >= 0 && state[cover_.slot_of(variable).line].has(cover_.slot_of(variable).position);
  }

  bool start(const int16_t* square) {
    State& state = stack_[0].state = root_;
    for (size_t cell = 0; cell < cells() && is_feasible_; ++cell) {
      if (square[cell] == hole) continue;
      const int variable = variable_of_[cell * order_ + square[cell]];
      if (!is_alive(state, variable)) return false;
      const Slot slot = cover_.slot_of(variable);
      if (state[slot.line].size() > 1 && !cover_.place(state, slot)) return false;
    }
    return is_feasible_;
  }

  // Goes up to the deepest node that still stands once its choice is refuted.
  void backtrack(size_t& depth, Report& report) {
    for (++report.backtracks; depth; ++report.backtracks)
      if (refute(stack_[--depth])) return;
    report.is_exhausted = true;
  }

  bool refute(Node& node) {
    return cover_.keep_only<false>(node.state, node.line, node.state[node.line] - node.chosen) >= 0;
  }

  void write(const State& state, int16_t* square) const {
    for (uint32_t cell = 0; cell < cells(); ++cell)
      square[cell] = symbols_[cover_.variable({uint32_t(state[cell].first()), cell})];
  }

  Cover<Set> cover_;
  const size_t order_;
  std::vector<int> variable_of_;  // by cell and symbol, or -1
  std::vector<uint8_t> symbols_;  // by variable
  State root_;
  bool is_feasible_;
  std::deque<Node> stack_;
};

}  // namespace qcp
