// A binary search tree: a decision places a triple, and its refutation removes the triple.
#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "outcome.hpp"
#include "stop.hpp"
#include "tree/branching.hpp"
#include "tree/propagator.hpp"

namespace qcp {

template <class Set>
class Tree {
 public:
  Tree(const Model& model, Strength strength, uint64_t seed, const Stop* stop = nullptr)
      : state_(model, strength), random_(seed), failed_(!state_.start(stop)) {
    if (!failed_) root_ = state_.mark();
  }

  const Domains<Set>& domains() const { return state_.domains; }
  size_t depth() const { return decisions_.size(); }
  const std::optional<Laws<Set>>& laws() const { return state_.laws; }
  uint64_t backtracks() const { return backtracks_; }

  // Whether the current node is known to hold no completion.
  bool failed() const { return failed_; }
  void fail() { failed_ = true; }

  // Pre: not failed, and the triple is alive in an open cell.
  void decide(Triple triple) {
    decisions_.push_back({state_.mark(), triple, always});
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
        last.auxiliary ? state_.side->set(negation(last.auxiliary)) : state_.domains.remove(last.triple);
    failed_ = !possible || !state_.propagate();
  }

  // Takes back the last decision, and asserts nothing. Pre: depth() > 0.
  void retract() {
    state_.undo(decisions_.back().before);
    decisions_.pop_back();
    failed_ = false;
  }

  // Whether the auxiliaries can be given values. Afterwards only retract() may follow. Pre: no cell is open.
  Outcome check_auxiliaries(const Stop& stop) {
    std::vector<Decision> earlier = std::exchange(decisions_, {});
    const Outcome outcome = search(UINT64_MAX, stop);
    decisions_ = std::move(earlier);
    return outcome;
  }

  // Removes each triple whose placing fails by singles alone, until none does (failed-literal probing).
  // Returns the number of trials.
  uint64_t try_triples(const Stop& stop) {
    uint64_t trials = 0;
    std::vector<typename Domains<Set>::OpenCell> open;
    for (bool is_changed = true; std::exchange(is_changed, false);) {
      open.assign(domains().open_cells().begin(), domains().open_cells().end());
      for (const auto& cell : open)
        for (Set rest = domains().line(cell.line); !rest.empty() && !failed_ && !stop.requested();) {
          const Triple triple = cell.place.with_symbol(rest.pop());
          if (domains().symbols()[cell.line] != hole || !domains().alive(triple)) continue;
          const size_t filtered = std::exchange(state_.fewest_holes_to_filter, SIZE_MAX);
          decide(triple);
          ++trials;
          state_.fewest_holes_to_filter = filtered;
          is_changed |= failed_;
          failed_ ? backtrack() : retract();
        }
    }
    return trials;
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

  // Like enumerate(), but it only counts.
  uint64_t count(uint64_t limit, uint64_t backtrack_limit, const Stop& stop) {
    return enumerate(limit, backtrack_limit, stop, [](const auto&) {});
  }

  // Starts afresh without these triples, whatever has been refuted.
  void enter(Span<Triple> dead) {
    decisions_.clear();
    if ((failed_ = !root_)) return;
    state_.undo(*root_);
    for (Triple triple : dead)
      failed_ = failed_ || (domains().alive(triple) && !state_.domains.remove(triple));
    failed_ = failed_ || !state_.propagate();
  }

  // One random path from the root, after Knuth. The log of the product of the choices on it, if it ends in a
  // completion, is that of an unbiased estimate of their number.
  double dive(const Stop& stop) {
    double choices = 0;
    for (enter({}); !failed_ && domains().open_cells().size && !stop.requested();) {
      const Triple first = first_of_smallest_cell(domains());
      choices += std::log(domains().line(domains().cell_line(first)).size());
      state_.domains.force(with_random_symbol(domains(), first, random_));
      failed_ = !state_.propagate();
    }
    return next_completion(UINT64_MAX, stop) ? choices : -std::numeric_limits<double>::infinity();
  }

  void break_ties_at_random() { reverse_brelaz_ = false; }
  void list_at_random() { lists_at_random_ = true; }
  void filter_only_above(size_t holes) { state_.fewest_holes_to_filter = holes + 1; }

 private:
  // Leaves the completion in place, with its node marked as failed so that the search moves on.
  bool next_completion(uint64_t backtrack_limit, const Stop& stop) {
    const auto choose = [&] {
      const Triple first = first_of_smallest_cell(domains());
      return lists_at_random_ ? with_random_symbol(domains(), first, random_) : first;
    };
    if (descend(backtrack_limit, stop, choose) != Outcome::solved) return false;
    // Other values of the auxiliaries would give the same square again.
    while (!decisions_.empty() && decisions_.back().auxiliary) decisions_.pop_back();
    failed_ = true;
    return true;
  }

  template <class Choose>
  Outcome descend(uint64_t backtrack_limit, const Stop& stop, Choose choose) {
    while (!stop.requested()) {
      if (failed_) {
        if (decisions_.empty()) return Outcome::exhausted;
        // Never among auxiliaries, so that triples alone can say what is left.
        if (backtracks_ >= backtrack_limit && !decisions_.back().auxiliary) break;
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
    Literal auxiliary;  // unless it is `always`, the decision set this variable and no triple
  };

  // False if every auxiliary variable has its value.
  bool decide_auxiliary() {
    const Literal literal = state_.side ? state_.side->open_auxiliary() : always;
    if (literal == always) return false;
    decisions_.push_back({state_.mark(), {}, literal});
    state_.side->set(literal);
    failed_ = !state_.propagate();
    return true;
  }

  Propagator<Set> state_;
  Random random_;
  bool failed_, reverse_brelaz_ = true, lists_at_random_ = false;
  std::optional<typename Propagator<Set>::Mark> root_;
  std::vector<Decision> decisions_;
  uint64_t backtracks_ = 0;
};

}  // namespace qcp
