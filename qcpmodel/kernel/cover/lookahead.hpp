// Depth-first search that tries both ways of many choices before it takes one, as in march (Heule).
#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "cover/cover.hpp"
#include "cover/proof_log.hpp"
#include "outcome.hpp"
#include "stop.hpp"

namespace qcp {

template <class Set>
class Lookahead {
  using State = typename Cover<Set>::State;

 public:
  Lookahead(const Lists& lines, size_t triples) : cover_(lines, triples), pulls_(lines.size()) {}

  size_t triples() const { return cover_.variables(); }
  uint64_t nodes() const { return nodes_; }
  uint64_t work() const { return cover_.work(); }

  // Searches the subtree that has these triples. It pauses on a stop, or after about so much work.
  // A log, if there is one, gets the reason for each step, and its path leads to the last subtree left.
  Outcome explore(Span<bool> alive, uint64_t more_work, const Stop& stop, ProofLog* log) {
    log_ = log;
    stack_.assign(1, {{}, 0});
    if (!cover_.load(alive, stack_.back().state)) backtrack();
    for (const uint64_t end = work() + more_work; !stack_.empty(); ++nodes_) {
      if (work() >= end || stop.requested()) return Outcome::paused;
      const Outcome outcome = look(stack_.back().state);
      if (outcome == Outcome::solved) return outcome;
      outcome == Outcome::exhausted ? backtrack() : branch();
    }
    return Outcome::exhausted;
  }

  // The subtrees that are left, the largest first, and their depths. A completion is the last of them.
  void store_rest(std::vector<uint8_t>& alive, std::vector<int32_t>& depths) const {
    for (const Node& node : stack_) {
      cover_.store(node.state, alive);
      depths.push_back(node.depth);
    }
  }

 private:
  static constexpr size_t most_candidates = 40;
  // After so many failed probes, the state has changed enough for a new look.
  static constexpr int many_failures = 3;

  struct Node {
    State state;
    int depth;
  };

  struct Candidate {
    float score;
    uint32_t line;
    bool operator<(const Candidate& other) const {
      return std::pair(score, line) > std::pair(other.score, other.line);
    }
  };

  // The looser side goes first, as it is the likelier to hold a completion.
  void branch() {
    const int depth = stack_.back().depth + 1;
    const bool looser = tightenings_[1] < tightenings_[0];
    stack_.back() = {sides_[!looser], depth};
    stack_.push_back({sides_[looser], depth});
    if (log_) log_->decide(looser ? -choice_ : choice_);
  }

  void backtrack() {
    stack_.pop_back();
    if (log_) log_->backtrack(stack_.empty() ? 0 : stack_.back().depth);
  }

  // Removes what the probes refute. If it pauses, sides_ are those of the best choice.
  Outcome look(State& state) {
    while (choose_candidates(state)) {
      float most = 0;
      int failures = 0;
      uint32_t chosen = candidates_[0].line;
      for (const Candidate& candidate : candidates_) {
        if (state[candidate.line].size() < 2) continue;
        const int sides = probe(state, candidate.line);
        if (sides == 0) return Outcome::exhausted;
        failures += sides == 1;
        const float score = tightenings_[0] * tightenings_[1];
        if (sides == 2 && score > most) {
          most = score;
          chosen = candidate.line;
        }
      }
      if (state[chosen].size() < 2 || failures >= many_failures) continue;
      if (const int sides = probe(state, chosen); sides != 1)
        return sides ? Outcome::paused : Outcome::exhausted;
    }
    return Outcome::solved;
  }

  // Tries the line with its first triple, and without. Returns how many of these sides hold up, and leaves
  // in the state only what lives on one of them.
  int probe(State& state, uint32_t line) {
    const Set first = Set::of(state[line].first());
    sides_[0] = sides_[1] = state;
    tightenings_ = {cover_.keep_only(sides_[0], line, first),
                    cover_.keep_only(sides_[1], line, state[line] - first)};
    const int sides = (tightenings_[0] >= 0) + (tightenings_[1] >= 0);
    if (log_) log_probe(state, line, sides);
    if (sides == 1) state.swap(sides_[tightenings_[0] < 0]);
    // Where both are propagated, so is their union.
    if (sides == 2)
      std::transform(sides_[0].begin(), sides_[0].end(), sides_[1].begin(), state.begin(), std::bit_or());
    return sides;
  }

  // What lives on neither side needs a lemma, unless it dies with an earlier one. That narrows the state.
  void log_probe(State& state, uint32_t line, int sides) {
    choice_ = cover_.variable({uint32_t(state[line].first()), line}) + 1;
    if (sides < 2) return log_->imply(tightenings_[0] < 0 ? -choice_ : choice_);
    // The first third of the lines has each triple once.
    for (uint32_t each = 0; each < state.size() / 3; ++each)
      for (const Set kept = sides_[0][each] | sides_[1][each]; !(state[each] - kept).empty();) {
        const uint32_t lost = (state[each] - kept).first();
        log_->imply_either_way(choice_, -1 - cover_.variable({lost, each}));
        cover_.template keep_only<false>(state, each, state[each] - Set::of(lost));
      }
  }

  // The shortest lines whose triples look as if they would force the most. False if all lines are covered.
  bool choose_candidates(const State& state) {
    int shortest = Set::capacity + 1;
    candidates_.clear();
    for (uint32_t line = 0; line < state.size(); ++line) {
      const int size = state[line].size();
      if (size < 2 || size > shortest) continue;
      if (size < shortest) {
        shortest = size;
        candidates_.clear();
      }
      candidates_.push_back({1, line});
    }
    for (uint32_t line = 0; line < state.size(); ++line) pulls_[line] = pull(state, line);
    for (Candidate& candidate : candidates_)
      for (Set rest = state[candidate.line]; !rest.empty();) {
        const auto [one, other] = cover_.partners({uint32_t(rest.pop()), candidate.line});
        candidate.score *= pulls_[one.line] + pulls_[other.line];
        if (shortest > 2) break;
      }
    const size_t count = std::min(candidates_.size(), most_candidates);
    std::partial_sort(candidates_.begin(), candidates_.begin() + count, candidates_.end());
    candidates_.resize(count);
    return count;
  }

  // The mean tightening from removing all but one of the line's triples.
  float pull(const State& state, uint32_t line) const {
    const int size = state[line].size();
    float sum = 0;
    for (Set rest = size > 1 ? state[line] : Set(); !rest.empty();)
      for (Slot other : cover_.partners({uint32_t(rest.pop()), line}))
        sum += cover_.worth(state[other.line].size());
    return sum * (size - 1) / size;
  }

  Cover<Set, TwoPartners> cover_;
  std::vector<Node> stack_;
  std::array<State, 2> sides_;
  std::array<float, 2> tightenings_;
  std::vector<Candidate> candidates_;
  std::vector<float> pulls_;
  uint64_t nodes_ = 0;
  ProofLog* log_ = nullptr;
  int choice_ = 0;  // the variable of the last probe, if there is a log
};

}  // namespace qcp
