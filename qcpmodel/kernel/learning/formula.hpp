// Clauses, groups and propagators under one trail: what follows from a decision, and why.
#pragma once

#include <algorithm>
#include <cassert>
#include <memory>
#include <queue>
#include <utility>
#include <vector>

#include "learning/clause_store.hpp"
#include "learning/replay.hpp"

namespace qcp {

class Formula {
 public:
  explicit Formula(size_t variables) : trail(variables), clauses(variables) {}

  Formula(Formula&&) = default;

  // These three need level 0. The first two return false on a contradiction.
  bool add_clause(Literals& literals) {
    std::sort(literals.begin(), literals.end());
    literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
    size_t open = 0;
    for (Literal literal : literals) {
      if (trail.is_true(literal) || (open && literals[open - 1] == negation(literal))) return true;
      if (trail.is_open(literal)) literals[open++] = literal;
    }
    literals.resize(open);
    if (open < 2) return open && trail.imply(literals[0], {});
    clauses.add(literals, 0);
    return true;
  }

  // Pre: no member stands twice, or is a constant.
  bool add_group(const Literals& members) {
    clauses.add_group(members);
    return std::all_of(members.begin(), members.end(), [&](Literal member) {
      return !trail.is_true(member) || clauses.propagate(trail, member);
    });
  }

  // `place` is that of one which this replaces, or else past the last.
  void add_propagator(std::unique_ptr<LazyPropagator> propagator, size_t place) {
    // Only now, as a large formula without propagators has no use for them.
    woken_by_.resize(2 * trail.variables() + 2);
    explanations_.resize(trail.variables() + 1);
    propagators_.resize(std::max(place + 1, propagators_.size()));
    propagators_[place].work = propagator->work();
    propagators_[place].own = std::move(propagator);
    std::vector<uint32_t> variables;
    for (const Addend& addend : propagators_[place].own->addends())
      for (const Option& option : addend) {
        std::vector<uint32_t>& woken = woken_by_[option.literal];
        if (std::find(woken.begin(), woken.end(), place) == woken.end()) woken.push_back(place);
        if (option.literal > never) variables.push_back(variable_of(option.literal));
      }
    std::sort(variables.begin(), variables.end());
    propagators_[place].wakes_itself =
        std::adjacent_find(variables.begin(), variables.end()) != variables.end();
    schedule(place);
  }

  size_t propagators() const { return propagators_.size(); }
  uint64_t work() const { return work_ + clauses.work(); }

  // Clauses first, as they are cheaper. False on a conflict.
  bool propagate() {
    while (true) {
      for (; propagated_ < trail.size(); ++propagated_) {
        work_ += work_per_literal;
        const Literal literal = trail[propagated_];
        if (!clauses.propagate(trail, literal)) return false;
        if (propagators_.empty()) continue;
        const Reason reason = trail.of(literal).reason;
        for (uint32_t each : woken_by_[negation(literal)])
          if (reason.kind != Reason::propagator || reason.index != each || propagators_[each].wakes_itself)
            schedule(each);
      }
      if (queue_.empty()) return true;
      const uint32_t next = queue_.top().second;
      queue_.pop();
      propagators_[next].is_queued = false;
      work_ += propagators_[next].work;
      if (!propagators_[next].own->filter(trail, {Reason::propagator, next})) return false;
    }
  }

  // Pre: the trail was fully propagated at that size.
  template <class Visit>
  void shrink(uint32_t size, Visit undone) {
    trail.shrink(size, [&](Literal literal) {
      if (trail.of(literal).reason.kind == Reason::propagator) explanations_[variable_of(literal)].clear();
      undone(literal);
    });
    propagated_ = trail.size();
    for (; !queue_.empty(); queue_.pop()) propagators_[queue_.top().second].is_queued = false;
  }

  // The false literals of the clause that has implied it; the literal itself may be among them.
  Span<Literal> causes_of(Literal literal, bool is_used) {
    const auto& [level, position, reason] = trail.of(literal);
    if (reason.kind == Reason::binary) return {&reason.index, 1};
    if (reason.kind == Reason::clause)
      return is_used ? clauses.use(reason.index) : clauses.literals_of(reason.index);
    Literals& causes = explanations_[variable_of(literal)];
    if (causes.empty()) {
      explain(reason.index, trail[position], position, causes);
      work_ += propagators_[reason.index].work;
    }
    return {causes.data(), causes.size()};
  }

  // A clause that is false, after propagate() has failed.
  void conflict(Literals& literals) {
    const Reason reason = trail.conflict_reason;
    literals.assign(1, trail.conflict);
    if (reason.kind == Reason::binary) {
      literals.push_back(reason.index);
    } else if (reason.kind == Reason::clause) {
      const Span<Literal> clause = clauses.use(reason.index);
      literals.assign(clause.begin(), clause.end());
    } else {
      explain(reason.index, trail.conflict, trail.size(), literals);
    }
  }

  Trail trail;
  ClauseStore clauses;

 private:
  static constexpr int work_per_literal = 10;

  struct Entry {
    std::unique_ptr<LazyPropagator> own;
    int64_t work = 0;
    bool is_queued = false;
    bool wakes_itself = false;  // as a variable stands twice in it
  };

  void explain(uint32_t propagator, Literal implied, uint32_t before, Literals& causes) {
    propagators_[propagator].own->explain(trail, implied, before, causes);
    assert(replays(*propagators_[propagator].own, trail, implied, before, causes));
  }

  void schedule(uint32_t propagator) {
    if (!std::exchange(propagators_[propagator].is_queued, true))
      queue_.push({-propagators_[propagator].work, propagator});
  }

  std::vector<Entry> propagators_;
  std::vector<std::vector<uint32_t>> woken_by_;  // by the literal that becomes false
  std::priority_queue<std::pair<int64_t, uint32_t>> queue_;
  std::vector<Literals> explanations_;  // by variable, once asked for
  uint32_t propagated_ = 0;
  uint64_t work_ = 0;
};

}  // namespace qcp
