// Unit propagation over clauses (two watched literals) and at-most-one groups.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "model.hpp"

namespace qcp {

class Clauses {
 public:
  explicit Clauses(const Model& model)
      : values_(2 * model.variables + 2), watches_(values_.size()), groups_of_(model.variables + 1) {
    for (size_t i = 0; i < model.clauses.size(); ++i) add_clause(model.clauses[i]);
    for (size_t i = 0; i < model.at_most_one.size(); ++i) {
      const Span<int32_t> group = model.at_most_one[i];
      for (int variable : group) groups_of_[variable].push_back(literals_.size());
      store(group);
    }
  }

  bool contradictory_from_the_start() const { return contradictory_; }
  bool is_true(int literal) const { return values_[code(literal)]; }
  const std::vector<int>& trail() const { return trail_; }

  // False if the literal is false already.
  bool set(int literal) {
    if (is_true(literal)) return true;
    if (is_true(-literal)) return false;
    values_[code(literal)] = true;
    trail_.push_back(literal);
    return true;
  }

  // False on a contradiction.
  bool propagate() {
    while (propagated_ < trail_.size()) {
      const int literal = trail_[propagated_++];
      if (literal > 0 && !exclude_rivals(literal)) return false;
      if (!visit_watches(-literal)) return false;
    }
    return true;
  }

  void undo(size_t length) {
    for (; trail_.size() > length; trail_.pop_back()) values_[code(trail_.back())] = false;
    propagated_ = length;
  }

 private:
  struct Watch {
    size_t clause;
    int blocker;  // while this literal is true, the clause need not be read
  };

  static int code(int literal) { return 2 * std::abs(literal) + (literal < 0); }

  // Clauses and groups lie end to end, each closed by 0.
  template <class Literals>
  void store(const Literals& literals) {
    literals_.insert(literals_.end(), literals.begin(), literals.end());
    literals_.push_back(0);
  }

  void add_clause(Span<int32_t> given) {
    // A repeated literal could take both watches, and hide that the clause is unit.
    std::vector<int> clause(given.begin(), given.end());
    std::sort(clause.begin(), clause.end());
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    if (clause.size() < 2) {
      contradictory_ |= clause.empty() || !set(clause[0]);
      return;
    }
    watches_[code(clause[0])].push_back({literals_.size(), clause[1]});
    watches_[code(clause[1])].push_back({literals_.size(), clause[0]});
    store(clause);
  }

  bool exclude_rivals(int variable) {
    for (size_t group : groups_of_[variable])
      for (const int* rival = &literals_[group]; *rival; ++rival)
        if (*rival != variable && !set(-*rival)) return false;
    return true;
  }

  // Invariant: a clause's watched literals are its first two.
  bool visit_watches(int falsified) {
    std::vector<Watch>& watches = watches_[code(falsified)];
    for (size_t i = 0; i < watches.size();) {
      if (is_true(watches[i].blocker)) {
        ++i;
        continue;
      }
      int* clause = &literals_[watches[i].clause];
      if (clause[0] == falsified) std::swap(clause[0], clause[1]);
      watches[i].blocker = clause[0];
      int* substitute = clause + 2;
      while (*substitute && is_true(-*substitute)) ++substitute;
      if (*substitute) {
        std::swap(clause[1], *substitute);
        watches_[code(clause[1])].push_back(watches[i]);
        watches[i] = watches.back();
        watches.pop_back();
      } else if (set(clause[0])) {
        ++i;
      } else {
        return false;
      }
    }
    return true;
  }

  std::vector<uint8_t> values_;
  std::vector<std::vector<Watch>> watches_;
  std::vector<std::vector<size_t>> groups_of_;
  std::vector<int> literals_, trail_;
  size_t propagated_ = 0;
  bool contradictory_ = false;
};

}  // namespace qcp
