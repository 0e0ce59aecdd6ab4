// From a conflict to the clause of its first unique implication point, without redundant literals.
#pragma once

#include <algorithm>
#include <set>
#include <vector>

#include "learning/formula.hpp"

namespace qcp {

class Analysis {
 public:
  explicit Analysis(size_t variables) : marks_(variables + 1) {}

  // Rewrites a false clause. Then only its first literal is of the current level, and its second is of the
  // highest other. Visits the variables on the way, and returns the clause's number of levels.
  // Pre: some literal is of the current level, which is not 0.
  template <class Visit>
  uint32_t learn(Formula& formula, Literals& clause, Visit involved) {
    const Trail& trail = formula.trail;
    conflict_.swap(clause);
    clause.assign(1, never);
    uint32_t open = 0;
    const auto note = [&](Literal literal) {
      if (marks_[variable_of(literal)] || !trail.of(literal).level) return;
      mark(literal, implied);
      involved(variable_of(literal));
      if (trail.of(literal).level == trail.level())
        ++open;
      else
        clause.push_back(literal);
    };
    for (Literal literal : conflict_) note(literal);
    for (uint32_t position = trail.size(); open;) {
      const Literal literal = trail[--position];
      if (!marks_[variable_of(literal)]) continue;
      clause[0] = negation(literal);
      if (--open)
        for (Literal cause : formula.causes_of(literal, true)) note(cause);
    }

    has_level_.assign(trail.level() + 1, false);
    for (Literal literal : clause) has_level_[trail.of(literal).level] = true;
    const auto is_redundant = [&](Literal literal) { return follows(formula, literal, 0); };
    clause.erase(std::remove_if(clause.begin() + 1, clause.end(), is_redundant), clause.end());
    clear_marks();

    assert(follows_from(formula, clause, conflict_));
    const auto is_lower = [&](Literal a, Literal b) { return trail.of(a).level < trail.of(b).level; };
    if (clause.size() > 1)
      std::iter_swap(clause.begin() + 1, std::max_element(clause.begin() + 1, clause.end(), is_lower));
    return std::count(has_level_.begin(), has_level_.end(), true);
  }

  // Rewrites a false clause as the negations of the decisions that have made it so.
  void trace_to_decisions(Formula& formula, Literals& clause) {
    conflict_.swap(clause);
    clause.clear();
    while (!conflict_.empty()) {
      const Literal literal = conflict_.back();
      conflict_.pop_back();
      if (marks_[variable_of(literal)] || !formula.trail.of(literal).level) continue;
      mark(literal, implied);
      if (formula.trail.of(literal).reason.kind == Reason::decision)
        clause.push_back(literal);
      else
        for (Literal cause : formula.causes_of(literal, true)) conflict_.push_back(cause);
    }
    clear_marks();
  }

 private:
  enum Mark : uint8_t { unknown, implied, needed };
  static constexpr int deepest = 100;

  void mark(Literal literal, Mark value) {
    marks_[variable_of(literal)] = value;
    marked_.push_back(variable_of(literal));
  }

  void clear_marks() {
    for (; !marked_.empty(); marked_.pop_back()) marks_[marked_.back()] = unknown;
  }

  // For assertions: whether the reasons lead from the negation of the clause to that of all the literals.
  static bool follows_from(Formula& formula, const Literals& clause, Literals open) {
    std::set<Literal> met(clause.begin(), clause.end());
    while (!open.empty()) {
      const Literal literal = open.back();
      open.pop_back();
      if (!formula.trail.is_false(literal)) return false;
      if (!formula.trail.of(literal).level || !met.insert(literal).second) continue;
      if (formula.trail.of(literal).reason.kind == Reason::decision) return false;
      for (Literal cause : formula.causes_of(literal, false))
        if (cause != negation(literal)) open.push_back(cause);
    }
    return true;
  }

  // Whether the rest of the clause implies its causes.
  bool follows(Formula& formula, Literal literal, int depth) {
    const Trail::Setting& setting = formula.trail.of(literal);
    if (setting.reason.kind == Reason::decision || !has_level_[setting.level] || depth > deepest)
      return false;
    for (Literal cause : formula.causes_of(literal, false)) {
      if (variable_of(cause) == variable_of(literal) || !formula.trail.of(cause).level) continue;
      if (!marks_[variable_of(cause)]) mark(cause, follows(formula, cause, depth + 1) ? implied : needed);
      if (marks_[variable_of(cause)] == needed) return false;
    }
    return true;
  }

  std::vector<Mark> marks_;
  std::vector<uint32_t> marked_;
  std::vector<uint8_t> has_level_;
  Literals conflict_;
};

}  // namespace qcp
