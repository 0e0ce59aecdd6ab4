// What a partial square loses for breaking side constraints, which a walk may do on its way.
//
// Side constraints are knapsacks and cost functions, so a hole never breaks one. The symbols of disjoint
// regions are knapsacks too, but have a path of their own: one count each, and no list to follow.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>
#include <vector>

#include "model.hpp"
#include "random.hpp"
#include "walk/cost_functions.hpp"
#include "walk/slack.hpp"

namespace qcp {

class Penalties {
 public:
  // Pre: the regions are disjoint.
  explicit Penalties(const Model& model)
      : order_(model.order),
        side_(model.side()),
        columns_(model.columns()),
        groups_(model.regions.size() * order_),
        padded_groups_((groups_ + 7) / 8 * 8),
        cells_(model.cells(), {padded_groups_, 0, false}),
        region_cells_(model.regions.items.begin(), model.regions.items.end()),
        held_(padded_groups_ + order_),
        worth_(held_.size()),
        functions_(model, model.functions) {
    std::fill(held_.begin() + groups_, held_.begin() + padded_groups_, 1);
    for (size_t at = 0; at < region_cells_.size(); ++at) {
      const int cell = region_cells_[at];
      cells_[cell].first_group = at / order_ * order_;
      if (model.fixed[cell] != hole) ++held_[cells_[cell].first_group + model.fixed[cell]];
    }
    index_knapsacks(model);
    for (int cell = 0; cell < model.cells(); ++cell)
      cells_[cell].is_read =
          functions_.has_positions() || functions_.reads(lines_of(model.triple_at(cell, 0), side_)[0]);
    has_costs_ = std::any_of(model.functions.weights.begin(), model.functions.weights.end(),
                             [](double weight) { return weight != 0; });
  }

  // Each symbol of each region, each knapsack, and then each cost function.
  size_t size() const { return groups_ + loads_.size() + functions_.size(); }

  // Surplus symbols in regions, overfilled knapsacks and broken rules.
  int violations() const { return violations_ + functions_.violations(); }

  // If not, no move loses less than nothing.
  bool can_gain() const { return has_costs_ || violations(); }

  void set_weights(const float* nats) {
    for (size_t group = 0; group < groups_; ++group)
      worth_[group] = std::clamp<float>(steps_per_nat * nats[group], 1, 200);
    for (size_t k = 0; k < loads_.size(); ++k) loads_[k].base = steps_per_nat * nats[groups_ + k];
    functions_.set_scales(nats + groups_ + loads_.size(), steps_per_nat);
  }

  // These two return the steps of weight that the square loses.
  int add(Triple t) {
    const uint32_t group = group_of(t);
    const bool is_surplus = held_[group]++;
    violations_ += is_surplus & (group < groups_);
    return is_surplus * worth_[group] + shift(t, +1) +
           over_lines(t, [&](int line, int value) { return functions_.change(line, hole, value); });
  }

  int remove(Triple t) {
    const uint32_t group = group_of(t);
    const bool was_surplus = --held_[group];
    violations_ -= was_surplus & (group < groups_);
    return -was_surplus * worth_[group] + shift(t, -1) +
           over_lines(t, [&](int line, int value) { return functions_.change(line, value, hole); });
  }

  // Both at once, within one cell. Pre: there are no regions, and functions read only cells.
  float replace(Triple old, int symbol) {
    const int loss = cell_of(old).first_use ? shift(old, -1) + shift(old.with_symbol(symbol), +1) : 0;
    return loss + (cell_of(old).is_read ? functions_.change(lines_of(old, side_)[0], old.symbol, symbol) : 0);
  }

  // What add() would return.
  int loss_by(Triple t) const {
    int loss = (held_[group_of(t)] > 0) * worth_[group_of(t)];
    for (const Use& use : uses_of(t)) {
      const Load& load = loads_[use.knapsack];
      loss += load.penalty(load.excess + use.weight) - load.penalty(load.excess);
    }
    return loss + over_lines(t, [&](int line, int value) { return functions_.rise_by(line, hole, value); });
  }

  bool tolerates(Triple t) const {
    const auto fits = [&](const Use& use) { return loads_[use.knapsack].excess + use.weight <= 0; };
    return (group_of(t) >= groups_ || !held_[group_of(t)]) &&
           std::all_of(uses_of(t).begin(), uses_of(t).end(), fits) &&
           !over_lines(t, [&](int line, int value) { return !functions_.tolerates(line, value); });
  }

  // Puts `fresh` in the place of `old` if that loses at most `allowance`, and says whether it did.
  bool exchange(Triple old, Triple fresh, int allowance) {
    if (cell_of(old).first_use | cell_of(fresh).first_use | cell_of(old).is_read | cell_of(fresh).is_read) {
      if (allowance < 0 && !can_gain()) return false;
      const int loss = remove(old);
      const bool done = loss + loss_by(fresh) <= allowance;
      add(done ? fresh : old);
      return done;
    }
    uint8_t* const held = held_.data();
    const uint32_t from = group_of(old), to = group_of(fresh);
    const int left = held[from] - 1, met = held[to] - (from == to);
    const bool done = (met > 0) * worth_[to] - (left > 0) * worth_[from] <= allowance;
    violations_ += done * (((met > 0) & (to < groups_)) - ((left > 0) & (from < groups_)));
    held[from] -= done;
    held[to] += done;
    return done;
  }

  // Adds 1 to `time` for each missing symbol, overfilled knapsack and broken rule, and lists what is broken.
  void survey(int32_t* time) {
    broken_.clear();
    for (uint32_t first = 0; first < groups_; first += 8) {
      uint64_t counts;
      std::memcpy(&counts, &held_[first], 8);
      for (uint32_t group = first; counts != 0x0101010101010101 && group < std::min(first + 8, groups_);
           ++group) {
        time[group] += !held_[group];
        if (held_[group] > 1) broken_.push_back(group);
      }
    }
    for (size_t k = 0; k < loads_.size(); ++k)
      if (loads_[k].excess > 0) {
        ++time[groups_ + k];
        broken_.push_back(groups_ + k);
      }
    for (size_t k = 0, first = groups_ + loads_.size(); functions_.violations() && k < functions_.size(); ++k)
      if (functions_.is_violated(k)) {
        ++time[first + k];
        broken_.push_back(first + k);
      }
  }

  // A random triple of the square that helps to break something that the last survey listed.
  template <class Holds>
  bool find_culprit(Triple& culprit, Random& random, Holds holds) const {
    if (broken_.empty()) return false;
    const uint32_t broken = broken_[random.below(broken_.size())];
    uint32_t found = 0;
    const auto consider = [&](Triple t) {
      if (holds(t) && random.below(++found) == 0) culprit = t;
    };
    if (const size_t first = groups_ + loads_.size(); broken >= first) {
      if (functions_.is_violated(broken - first))
        for (int line : functions_.open_lines(broken - first))
          for (int value = 0; value < order_; ++value) consider(triple_on(line, value, side_));
    } else if (broken >= groups_) {
      if (loads_[broken - groups_].excess > 0)
        for (Triple member : members_[broken - groups_]) consider(member);
    } else if (held_[broken] > 1) {
      for (int i = 0; i < order_; ++i) {
        const int cell = region_cells_[broken / order_ * order_ + i];
        consider({0, uint8_t(cell / order_), uint8_t(cell % order_), uint8_t(broken % order_)});
      }
    }
    return found;
  }

 private:
  struct Cell {
    uint32_t first_group;  // of its region; cells without one share groups that are worth nothing
    uint32_t first_use;    // in starts_; 0 if no knapsack has the cell
    bool is_read;          // by a cost function
  };
  struct Use {
    uint32_t knapsack;
    int64_t weight;
  };
  struct Load {
    int64_t excess;
    int64_t per_weight;  // times 2^32
    int base;

    // The base penalty for any excess, and as much again for each further item's worth.
    int penalty(int64_t at) const { return (at > 0) * (base + (base * ((at - 1) * per_weight >> 24) >> 8)); }
  };

  const Cell& cell_of(Triple t) const { return cells_[t.row * columns_ + t.column]; }
  uint32_t group_of(Triple t) const { return cell_of(t).first_group + t.symbol; }

  Span<Use> uses_of(Triple t) const {
    const uint32_t* const start = &starts_[cell_of(t).first_use + t.symbol];
    return {uses_.data() + start[0], start[1] - start[0]};
  }

  // The sum of `rise` over the triple's lines, in whole steps.
  template <class Rise>
  int over_lines(Triple t, Rise rise) const {
    if (!cell_of(t).is_read) return 0;
    float sum = 0;
    functions_.for_each_line(t, [&](int line, int value) { sum += rise(line, value); });
    return std::clamp(sum + std::copysign(0.5f, sum), -1e6f, 1e6f);
  }

  int shift(Triple t, int sign) {
    int loss = 0;
    for (const Use& use : uses_of(t)) {
      Load& load = loads_[use.knapsack];
      const int64_t before = std::exchange(load.excess, load.excess + sign * use.weight);
      loss += load.penalty(load.excess) - load.penalty(before);
      violations_ += (load.excess > 0) - (before > 0);
    }
    return loss;
  }

  void index_knapsacks(const Model& model) {
    const Knapsacks& knapsacks = model.knapsacks;
    starts_.resize(order_ + 1);
    for (int variable : knapsacks.members.items) {
      const Triple t = model.triples[variable - 1];
      uint32_t& first = cells_[model.cell_of(t)].first_use;
      if (!first) {
        first = starts_.size() - 1;
        starts_.resize(starts_.size() + order_);
      }
      ++starts_[first + t.symbol];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    uses_.resize(knapsacks.weights.size);
    members_.resize(knapsacks.size());
    const int64_t* weight = knapsacks.weights.items;
    for (uint32_t k = 0; k < knapsacks.size(); ++k) {
      int64_t heaviest = 1;
      for (int variable : knapsacks.members[k]) {
        const Triple t = members_[k].emplace_back(model.triples[variable - 1]);
        heaviest = std::max(heaviest, *weight);
        uses_[--starts_[cell_of(t).first_use + t.symbol]] = {k, *weight++};
      }
      loads_.push_back({-knapsacks.capacities[k], (int64_t{1} << 32) / heaviest, 0});
      violations_ += loads_.back().excess > 0;
    }
  }

  const int order_, side_, columns_;
  const uint32_t groups_, padded_groups_;
  std::vector<Cell> cells_;
  const std::vector<int> region_cells_;
  std::vector<uint8_t> held_, worth_;
  CostFunctions functions_;
  std::vector<uint32_t> starts_, broken_;
  std::vector<Use> uses_;
  std::vector<Load> loads_;
  std::vector<std::vector<Triple>> members_;
  int violations_ = 0;
  bool has_costs_;
};

}  // namespace qcp
