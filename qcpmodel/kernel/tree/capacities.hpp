// Removes the members that would overfill a knapsack, even if every other cell took its lightest.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "tree/clauses.hpp"
#include "tree/domains.hpp"

namespace qcp {

template <class Set>
class Capacities {
 public:
  explicit Capacities(const Model& model)
      : capacities_(model.knapsacks.capacities.begin(), model.knapsacks.capacities.end()),
        shares_(capacities_.size()),
        auxiliaries_(capacities_.size()),
        knapsacks_of_(capacities_.empty() ? 0 : model.cells()),
        queued_(capacities_.size()) {
    const int64_t* weight = model.knapsacks.weights.items;
    for (size_t knapsack = 0; knapsack < capacities_.size(); ++knapsack) {
      std::vector<Share>& shares = shares_[knapsack];
      for (int variable : model.knapsacks.members[knapsack]) {
        if (size_t(variable) > model.triples.size) {
          auxiliaries_[knapsack].push_back({variable, *weight++});
          knapsacks_of_auxiliary_.resize(model.variables + 1);
          knapsacks_of_auxiliary_[variable].push_back(knapsack);
          continue;
        }
        const Triple triple = model.triples[variable - 1];
        if (shares.empty() || shares.back().cell != model.cell_of(triple)) {
          shares.push_back({model.cell_of(triple), {}, 0});
          knapsacks_of_[shares.back().cell].push_back(knapsack);
        }
        shares.back().items.push_back({triple, *weight++});
      }
      schedule(knapsack);
    }
  }

  bool empty() const { return capacities_.empty(); }

  // Filters each knapsack whose members have changed, once. False on a contradiction.
  // Pre: if there are auxiliaries, `clauses` holds their values.
  bool filter(Domains<Set>& domains, Clauses* clauses) {
    while (read_ < domains.removed().size())
      for (int knapsack : knapsacks_of_[domains.cell_line(domains.removed()[read_++])]) schedule(knapsack);
    while (!knapsacks_of_auxiliary_.empty() && literals_read_ < clauses->trail().size())
      if (const int literal = clauses->trail()[literals_read_++]; literal > 0)
        for (int knapsack : knapsacks_of_auxiliary_[literal]) schedule(knapsack);
    for (; !queue_.empty(); queue_.pop_back()) {
      if (!filter(domains, clauses, queue_.back())) return false;
      queued_[queue_.back()] = false;
    }
    return true;
  }

  void undo(size_t removed, size_t literals) {
    read_ = removed;
    literals_read_ = literals;
    for (; !queue_.empty(); queue_.pop_back()) queued_[queue_.back()] = false;
  }

 private:
  struct Item {
    Triple triple;
    int64_t weight;
  };
  struct Auxiliary {
    int variable;
    int64_t weight;
  };
  // A cell's part in a knapsack.
  struct Share {
    int cell;
    std::vector<Item> items;
    int64_t least;
  };

  void schedule(int knapsack) {
    if (!queued_[knapsack]) queued_[knapsack] = true, queue_.push_back(knapsack);
  }

  bool filter(Domains<Set>& domains, Clauses* clauses, int knapsack) {
    int64_t room = capacities_[knapsack];
    for (Share& share : shares_[knapsack]) {
      const Set& symbols = domains.line(share.cell);
      int64_t least = std::numeric_limits<int64_t>::max();
      int weightless = symbols.size();
      for (const Item& item : share.items)
        if (symbols.has(item.triple.symbol)) least = std::min(least, item.weight), --weightless;
      room -= share.least = weightless || symbols.empty() ? 0 : least;
    }
    for (const auto& [variable, weight] : auxiliaries_[knapsack])
      if (clauses->is_true(variable)) room -= weight;
    if (room < 0) return false;
    for (const auto& [variable, weight] : auxiliaries_[knapsack])
      if (weight > room && !clauses->is_true(variable)) clauses->set(-variable);
    for (const Share& share : shares_[knapsack])
      for (const Item& item : share.items)
        if (item.weight - share.least > room && domains.alive(item.triple) && !domains.remove(item.triple))
          return false;
    return true;
  }

  const std::vector<int64_t> capacities_;
  std::vector<std::vector<Share>> shares_;
  std::vector<std::vector<Auxiliary>> auxiliaries_;
  std::vector<std::vector<int>> knapsacks_of_, knapsacks_of_auxiliary_;
  std::vector<int> queue_, queued_;
  size_t read_ = 0, literals_read_ = 0;
};

}  // namespace qcp
