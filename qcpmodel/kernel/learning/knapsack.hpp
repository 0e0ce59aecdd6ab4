// An upper bound on a sum. It removes the options that are too heavy even if all others are lightest.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "learning/trail.hpp"

namespace qcp {

class Knapsack : public LazyPropagator {
 public:
  Knapsack(std::vector<Addend> addends, int64_t capacity)
      : addends_(std::move(addends)), capacity_(capacity), least_(addends_.size()) {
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

  std::vector<Addend> addends_;
  const int64_t capacity_;
  std::vector<int64_t> least_;
};

}  // namespace qcp
