// Unit propagation over clauses (two watched literals) and at-most-one groups, and the learnt clauses.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "learning/trail.hpp"
#include "model.hpp"

namespace qcp {

class ClauseStore {
 public:
  explicit ClauseStore(size_t variables) : watches_(2 * variables + 2), groups_of_(watches_.size()) {}

  // `glue` is the number of levels in a learnt clause, and 0 for one that must stay.
  // Pre: it has two literals or more, and the first two are the last to become false.
  Reason add(const Literals& literals, uint32_t glue) {
    if (literals.size() == 2) {
      watches_[literals[0]].push_back({literals[1], binary});
      watches_[literals[1]].push_back({literals[0], binary});
      return {Reason::binary, literals[1]};
    }
    const uint32_t clause = arena_.size();
    arena_.insert(arena_.end(), {uint32_t(literals.size()), glue, 1});
    arena_.insert(arena_.end(), literals.begin(), literals.end());
    if (glue) learnt_.push_back(clause);
    watch(clause);
    return {Reason::clause, clause};
  }

  void add_group(const Literals& members) {
    for (Literal member : members) groups_of_[member].push_back(groups_.size());
    groups_.insert(groups_.end(), members.begin(), members.end());
    groups_.push_back(always);
  }

  // Its literals. It now counts as useful.
  Span<Literal> use(uint32_t clause) {
    arena_[clause + used_field] = 1;
    return literals_of(clause);
  }
  Span<Literal> literals_of(uint32_t clause) const { return {&arena_[clause + header], arena_[clause]}; }

  size_t learnt() const { return learnt_.size(); }
  uint64_t work() const { return work_; }  // about the literals that it has read

  // All that follows at once from this true literal. False on a conflict.
  bool propagate(Trail& trail, Literal literal) {
    const Reason because{Reason::binary, negation(literal)};
    for (uint32_t group : groups_of_[literal])
      for (const Literal* rival = &groups_[group]; *rival != always; ++rival) {
        ++work_;
        if (*rival != literal && !trail.imply(negation(*rival), because)) return false;
      }
    return visit_watches(trail, negation(literal));
  }

  // Drops the worse half of the learnt clauses. Pre: the trail is at level 0, where no reason is read.
  void reduce() {
    const auto rank = [&](uint32_t clause) {
      const uint32_t glue = arena_[clause + glue_field];
      return std::tuple{glue > kept_glue && !arena_[clause + used_field], glue, ~clause};
    };
    std::sort(learnt_.begin(), learnt_.end(), [&](uint32_t a, uint32_t b) { return rank(a) < rank(b); });
    for (size_t at = learnt_.size() / 2; at < learnt_.size(); ++at)
      arena_[learnt_[at] + glue_field] = dropped;
    compact(*std::min_element(learnt_.begin(), learnt_.end()));
  }

 private:
  // In the arena, a clause is its size, its glue, whether it was used lately, and its literals.
  static constexpr uint32_t glue_field = 1, used_field = 2, header = 3;
  static constexpr uint32_t binary = -1, dropped = -1, kept_glue = 2;

  struct Watch {
    Literal blocker;  // while this is true, the clause need not be read
    uint32_t clause;
  };

  void watch(uint32_t clause) {
    const Span<Literal> literals = literals_of(clause);
    watches_[literals[0]].push_back({literals[1], clause});
    watches_[literals[1]].push_back({literals[0], clause});
  }

  // Closes the gaps among the clauses from this one on.
  void compact(uint32_t first) {
    const auto moves = [&](Watch each) { return each.clause != binary && each.clause >= first; };
    for (std::vector<Watch>& watches : watches_)
      watches.erase(std::remove_if(watches.begin(), watches.end(), moves), watches.end());
    const std::vector<uint32_t> old(arena_.begin() + first, arena_.end());
    arena_.resize(first);
    learnt_.clear();
    for (auto clause = old.begin(); clause != old.end(); clause += header + *clause) {
      if (clause[glue_field] == dropped) continue;
      const uint32_t moved = arena_.size();
      arena_.insert(arena_.end(), clause, clause + header + *clause);
      arena_[moved + used_field] = 0;
      if (clause[glue_field]) learnt_.push_back(moved);
      watch(moved);
    }
  }

  // Invariant: a clause's watched literals are its first two.
  bool visit_watches(Trail& trail, Literal falsified) {
    std::vector<Watch>& watches = watches_[falsified];
    Watch *kept = watches.data(), *next = kept, *const end = kept + watches.size();
    bool holds = true;
    work_ += watches.size();
    while (next != end && holds) {
      const Watch watch = *kept++ = *next++;
      if (trail.is_true(watch.blocker)) continue;
      if (watch.clause == binary) {
        holds = trail.imply(watch.blocker, {Reason::binary, falsified});
        continue;
      }
      Literal *const literals = &arena_[watch.clause + header], *const last = literals + arena_[watch.clause];
      const Literal other = kept[-1].blocker = literals[0] ^ literals[1] ^ falsified;
      if (trail.is_true(other)) continue;
      Literal* substitute = literals + 2;
      while (substitute != last && trail.is_false(*substitute)) ++substitute;
      work_ += substitute - literals;
      if (substitute == last) {
        holds = trail.imply(other, {Reason::clause, watch.clause});
      } else {
        literals[0] = other;
        literals[1] = *substitute;
        *substitute = falsified;
        watches_[literals[1]].push_back(*--kept);
      }
    }
    while (next != end) *kept++ = *next++;
    watches.resize(kept - watches.data());
    return holds;
  }

  std::vector<uint32_t> arena_, learnt_;
  std::vector<std::vector<Watch>> watches_;
  Literals groups_;  // end to end, each closed by `always`
  std::vector<std::vector<uint32_t>> groups_of_;
  uint64_t work_ = 0;
};

}  // namespace qcp
