// Conflict-driven clause learning that takes groups, knapsacks and decision diagrams as they are.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "learning/activity.hpp"
#include "learning/analysis.hpp"
#include "learning/formula.hpp"
#include "outcome.hpp"
#include "random.hpp"
#include "stop.hpp"

namespace qcp {

class Learner {
 public:
  Learner(size_t variables, uint64_t seed)
      : formula_(variables),
        analysis_(variables),
        activity_(variables),
        phases_(variables + 1, true),
        is_decided_(variables + 1, true) {
    Random random(seed);
    for (uint32_t variable = 1; variable <= variables; ++variable) {
      activity_.bump(variable, 1e-3 * random.fraction());
      activity_.insert(variable);
    }
  }

  Learner(const Learner&) = delete;

  size_t variables() const { return phases_.size() - 1; }
  const Trail& trail() const { return formula_.trail; }
  uint64_t conflicts() const { return conflicts_; }
  size_t propagators() const { return formula_.propagators(); }
  uint64_t work() const { return formula_.work(); }

  // Once a search is exhausted: assumptions that cannot all hold, negated. None if the formula cannot.
  const Literals& core() const { return core_; }

  // For adding to the formula.
  Formula& at_root() {
    backtrack(0);
    return formula_;
  }

  void refute_unless(bool is_consistent) { is_refuted_ |= !is_consistent; }

  // Pre: no two of them are opposites.
  void assume(const Literals& literals) {
    backtrack(0);
    assumptions_ = literals;
  }

  // As the value that decisions give its variable. That is true unless told, because placing a triple says
  // far more than removing one. Saved phases did worse.
  void prefer(Literal literal) { phases_[variable_of(literal)] = !(literal & 1); }

  // A search is then solved once the others have values.
  void leave_open(uint32_t variable) { is_decided_[variable] = false; }

  // It pauses on a stop or after that much more work. It is exhausted if the assumptions have no solution.
  Outcome search(uint64_t more_work, const Stop& stop) {
    core_.clear();
    for (const uint64_t end = work() + more_work; !is_refuted_;) {
      if (!formula_.propagate()) {
        if (!learn()) break;
      } else if (work() >= end || stop.requested()) {
        return Outcome::paused;
      } else if (conflicts_ >= next_restart_) {
        restart();
      } else if (trail().level() < assumed_levels()) {
        if (decide(assumptions_)) continue;
        core_.assign(1, negation(trail().conflict));
        break;
      } else if (const Literal literal = choice(); literal != always) {
        decide(std::array{literal});
      } else {
        return Outcome::solved;
      }
    }
    backtrack(0);
    return Outcome::exhausted;
  }

 private:
  static constexpr double activity_decay = 0.99;
  static constexpr uint64_t restart_conflicts = 50, first_learnt = 5000, more_learnt = 500;

  // All assumptions share one level, so that the propagators run once for them.
  uint32_t assumed_levels() const { return !assumptions_.empty(); }

  template <class Some>
  bool decide(const Some& literals) {
    formula_.trail.open_level();
    return std::all_of(literals.begin(), literals.end(),
                       [&](Literal each) { return formula_.trail.imply(each, {}); });
  }

  // `always` if there is none.
  Literal choice() {
    while (!activity_.empty())
      if (const uint32_t variable = activity_.pop(); trail().is_open(2 * variable) && is_decided_[variable])
        return 2 * variable + !phases_[variable];
    return always;
  }

  void backtrack(uint32_t level) {
    if (level >= trail().level()) return;
    formula_.shrink(trail().size_at(level), [&](Literal literal) { activity_.insert(variable_of(literal)); });
  }

  // False if the conflict needs no decision.
  bool learn() {
    ++conflicts_;
    uint32_t level = 0;
    if (trail().level()) {
      formula_.conflict(clause_);
      // A propagator's explanation may need nothing of the last levels.
      for (Literal literal : clause_) level = std::max(level, trail().of(literal).level);
    }
    is_refuted_ = !level;
    if (level && level <= assumed_levels()) analysis_.trace_to_decisions(formula_, core_ = clause_);
    if (level <= assumed_levels()) return false;
    backtrack(level);
    const uint32_t glue = analysis_.learn(formula_, clause_, [&](uint32_t each) { activity_.bump(each); });
    activity_.decay(activity_decay);
    assert_first(clause_, glue);
    return true;
  }

  // Pre: all its literals are false, the first at the highest level alone, and the second at the next.
  void assert_first(const Literals& clause, uint32_t glue) {
    const bool is_unit = clause.size() == 1;
    backtrack(is_unit ? 0 : trail().of(clause[1]).level);
    formula_.trail.imply(clause[0], is_unit ? Reason{} : formula_.clauses.add(clause, glue));
  }

  // The intervals follow Luby's sequence, by Knuth's reluctant doubling.
  void restart() {
    next_restart_ = conflicts_ + restart_conflicts * interval_;
    if ((doublings_ & -doublings_) == interval_) {
      ++doublings_;
      interval_ = 1;
    } else {
      interval_ *= 2;
    }
    backtrack(assumed_levels());
    if (formula_.clauses.learnt() < most_learnt_) return;
    backtrack(0);
    formula_.clauses.reduce();
    most_learnt_ += more_learnt;
  }

  Formula formula_;
  Analysis analysis_;
  Activity activity_;
  std::vector<uint8_t> phases_, is_decided_;
  Literals assumptions_, clause_, core_;
  bool is_refuted_ = false;
  uint64_t conflicts_ = 0, next_restart_ = 0, doublings_ = 1, interval_ = 1, most_learnt_ = first_learnt;
};

}  // namespace qcp
