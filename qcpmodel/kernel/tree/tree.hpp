// A binary search tree: a decision places a triple, and its refutation removes the triple.
#pragma once

#include <vector>

#include "stop.hpp"
#include "tree/branching.hpp"
#include "tree/propagator.hpp"

namespace qcp {

enum class Outcome { solved, exhausted, paused };

template <class Set>
class Tree {
 public:
  Tree(const Model& model, Strength strength, uint64_t seed)
      : state_(model, strength), random_(seed), failed_(!state_.start()) {}

  const Domains<Set>& domains() const { return state_.domains; }
  size_t depth() const { return decisions_.size(); }
  uint64_t backtracks() const { return backtracks_; }

  // Whether the current node is known to hold no completion.
  bool failed() const { return failed_; }
  void fail() { failed_ = true; }

  // Pre: not failed, and the triple is alive in an open cell.
  void decide(Triple triple) {
    decisions_.push_back({state_.mark(), triple, 0, mirrored()});
    state_.domains.force(triple);
    failed_ = !state_.propagate();
  }

  // Takes back the last decision and asserts its opposite. Pre: failed, and depth() > 0.
  void backtrack() {
    const Decision last = decisions_.back();
    decisions_.pop_back();
    ++backtracks_;
    state_.undo(last.before);
    const bool possible =
        last.auxiliary ? state_.side->clauses().set(-last.auxiliary) : state_.domains.remove(last.triple);
    failed_ = !possible || !state_.propagate();
  }

  // Returns to the root. What was refuted there stays refuted.
  void restart() {
    if (decisions_.empty()) return;
    state_.undo(decisions_.front().before);
    decisions_.clear();
    failed_ = false;
  }

  // Depth-first search from the current node. It pauses on a stop, or at a failure
  // once backtracks() has reached the limit; the same call then resumes it.
  Outcome search(uint64_t backtrack_limit, const Stop& stop) {
    return descend(backtrack_limit, stop,
                   [&] { return choose_triple(state_.domains, reverse_brelaz_, random_); });
  }

  // Visits up to `limit` further completions, each once, and returns how many. It pauses like search().
  template <class Visit>
  uint64_t enumerate(uint64_t limit, uint64_t backtrack_limit, const Stop& stop, Visit visit) {
    uint64_t found = 0;
    for (; found < limit && next_completion(backtrack_limit, stop); ++found) visit(state_.domains.symbols());
    return found;
  }

  // Counts at least `limit` further completions, if there are so many, without visiting them all.
  uint64_t count(uint64_t limit, uint64_t backtrack_limit, const Stop& stop) {
    uint64_t found = 0;
    while (found < limit && next_completion(backtrack_limit, stop)) {
      uint64_t alike = 1;
      for (; !decisions_.empty() && decisions_.back().mirrored; decisions_.pop_back()) alike *= 2;
      found += alike;
    }
    return found;
  }

  void break_ties_at_random() { reverse_brelaz_ = false; }
  void filter_only_above(size_t holes) { state_.fewest_holes_to_filter = holes + 1; }

 private:
  // Leaves the completion in place, with its node marked as failed so that the search moves on.
  bool next_completion(uint64_t backtrack_limit, const Stop& stop) {
    const auto choose = [&] { return first_of_smallest_cell(state_.domains); };
    if (descend(backtrack_limit, stop, choose) != Outcome::solved) return false;
    // Other values of the auxiliaries would give the same square again.
    while (!decisions_.empty() && decisions_.back().auxiliary) decisions_.pop_back();
    failed_ = true;
    return true;
  }

  // With two triples in every hole, every line has two, so the triples that one completion leaves
  // out are another: both branches of a decision then hold equally many.
  bool mirrored() const {
    // Each doubling takes four holes, so this keeps a count far inside 64 bits.
    constexpr size_t most_holes = 160;
    const size_t holes = state_.domains.open_cells().size;
    return state_.domains.watches_all_lines() && !state_.side && state_.capacities.empty() &&
           holes <= most_holes && state_.domains.open_triples() == 2 * holes;
  }

  template <class Choose>
  Outcome descend(uint64_t backtrack_limit, const Stop& stop, Choose choose) {
    while (!stop.requested()) {
      if (failed_) {
        if (decisions_.empty()) return Outcome::exhausted;
        if (backtracks_ >= backtrack_limit) break;
        backtrack();
      } else if (state_.domains.open_cells().size) {
        decide(choose());
      } else if (!decide_auxiliary()) {
        return Outcome::solved;
      }
    }
    return Outcome::paused;
  }

  struct Decision {
    typename Propagator<Set>::Mark before;
    Triple triple;
    int auxiliary;  // if not 0, the decision set this variable and no triple
    bool mirrored;
  };

  // False if every auxiliary variable has its value.
  bool decide_auxiliary() {
    const int variable = state_.side ? state_.side->open_auxiliary() : 0;
    if (!variable) return false;
    decisions_.push_back({state_.mark(), {}, variable, false});
    state_.side->clauses().set(variable);
    failed_ = !state_.propagate();
    return true;
  }

  Propagator<Set> state_;
  Random random_;
  bool failed_, reverse_brelaz_ = true;
  std::vector<Decision> decisions_;
  uint64_t backtracks_ = 0;
};

}  // namespace qcp
