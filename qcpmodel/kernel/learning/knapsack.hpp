// An upper bound on a sum. It removes the options that are too heavy even if all others are lightest.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "learning/formula.hpp"

namespace qcp {

class Knapsack : public LazyPropagator {
 public:
  Knapsack(std::vector<Addend> addends, int64_t capacity)
      : LazyPropagator(std::move(addends)), capacity_(capacity), least_(addends_.size()) {
    for (Addend& addend : addends_)
      std::stable_sort(addend.begin(), addend.end(), [](auto& a, auto& b) { return a.weight < b.weight; });
  }

  size_t work() const override { return 10 + 5 * addends_.size(); }

  bool can_overflow() const {
    int64_t heaviest = 0;
    for (const Addend& addend : addends_) heaviest += addend.back().weight;
    return heaviest > capacity_;
  }

  bool filter(Trail& trail, Reason self) override {
    const int64_t room = room_left([&](Literal literal) { return trail.is_false(literal); });
    if (room < 0) return trail.imply(never, self);
    for (size_t at = 0; at < addends_.size(); ++at)
      for (auto option = addends_[at].rbegin(); option->weight > least_[at] + room; ++option)
        if (!trail.imply(negation(option->literal), self)) return false;
    return true;
  }

  void explain(const Trail& trail, Literal implied, uint32_t before, Literals& causes) override {
    int64_t surplus = -1 - room_left([&](Literal literal) { return trail.was_false(literal, before); });
    for (size_t at = 0; at < addends_.size(); ++at)
      for (const Option& option : addends_[at])
        if (option.literal == negation(implied))
          surplus += option.weight - std::exchange(least_[at], addends_[at].front().weight);
    for (size_t at = 0; at < addends_.size(); ++at) {
      // The surplus pays for leaving causes out.
      const size_t first = causes.size();
      for (const Option& option : addends_[at]) {
        if (option.weight >= least_[at]) break;
        if (!trail.of(option.literal).level) continue;
        if (least_[at] - option.weight <= surplus) {
          surplus -= least_[at] - option.weight;
          break;
        }
        causes.push_back(option.literal);
      }
      shorten(trail, addends_[at], before, first, causes);
    }
  }

 private:
  template <class IsFalse>
  int64_t room_left(IsFalse is_false) {
    int64_t room = capacity_;
    for (size_t at = 0; at < addends_.size(); ++at) {
      const Option* option = addends_[at].data();
      while (option != &addends_[at].back() && is_false(option->literal)) ++option;
      room -= least_[at] = option->weight;
    }
    return room;
  }

  const int64_t capacity_;
  std::vector<int64_t> least_;
};

// They become the propagators from that place on. Each cell's triples are one addend, and so are an auxiliary
// variable and its negation. Pre: the triples of a cell stand together, here and in each knapsack.
inline void add_knapsacks(Formula& formula, const Knapsacks& knapsacks, Span<Triple> triples, size_t place) {
  const auto share_a_cell = [&](size_t one, size_t other) {
    const Triple a = triples[one], b = triples[other];
    return a.layer == b.layer && a.row == b.row && a.column == b.column;
  };
  const int64_t* weight = knapsacks.weights.items;
  for (size_t at = 0; at < knapsacks.size(); ++at) {
    std::vector<Addend> addends;
    size_t first = 0, end = 0;  // the triples of the last addend
    for (const size_t variable : knapsacks.members[at]) {
      const Literal literal = literal_of(variable);
      if (variable > triples.size) {
        addends.push_back({Option{negation(literal), 0}, Option{literal, *weight++}});
        continue;
      }
      if (variable <= first || variable > end) {
        for (first = variable - 1; first && share_a_cell(first - 1, first);) --first;
        addends.emplace_back();
        for (end = first; end < triples.size && share_a_cell(end, first); ++end)
          addends.back().push_back({literal_of(end + 1), 0});
      }
      addends.back()[variable - 1 - first].weight = *weight++;
    }
    formula.add_propagator(std::make_unique<Knapsack>(std::move(addends), knapsacks.capacities[at]),
                           place + at);
  }
}

// Of each one's literals, at most its capacity are true. Returns false on a contradiction. Pre: level 0.
inline bool add_cardinalities(Formula& formula, const Knapsacks& cardinalities) {
  bool holds = true;
  for (size_t at = 0; at < cardinalities.size() && holds; ++at) {
    const int64_t most = cardinalities.capacities[at];
    Literals literals(cardinalities.members[at].size);
    std::transform(cardinalities.members[at].begin(), cardinalities.members[at].end(), literals.begin(),
                   literal_of);
    if (most + 1 == int64_t(literals.size())) {
      std::transform(literals.begin(), literals.end(), literals.begin(), negation);
      holds = formula.add_clause(literals);
    } else if (most == 1) {
      holds = formula.add_group(literals);
    } else {
      std::vector<Addend> addends;
      for (Literal literal : literals) addends.push_back({Option{negation(literal), 0}, Option{literal, 1}});
      formula.add_propagator(std::make_unique<Knapsack>(std::move(addends), most), formula.propagators());
    }
  }
  return holds;
}

}  // namespace qcp
