// The steps of a DRAT proof, as a depth-first search takes them. Each follows by unit propagation.
#pragma once

#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include "model.hpp"

namespace qcp {

// Its literals are those of the search, and count from 1. A lemma holds under the decisions on the path.
class ProofLog {
 public:
  // `numbers` has each variable's number in the formula, and `path` the decisions before the search.
  ProofLog(Span<int32_t> numbers, Span<int32_t> path) : numbers_(numbers), levels_(1) {
    for (int literal : path) levels_[0].denial += word(-literal);
  }

  // The decisions of the search itself.
  const std::vector<int32_t>& path() const { return path_; }
  std::string take_steps() { return std::exchange(steps_, {}); }

  void decide(int literal) {
    path_.push_back(literal);
    levels_.push_back({levels_.back().denial + word(-literal), {}});
  }

  void imply(int literal) { add(levels_.back(), word(literal)); }

  // It follows from the choice, and also from its negation.
  void imply_either_way(int choice, int literal) {
    add(levels_.back(), word(-choice) + word(literal));
    imply(literal);
  }

  // The decisions up to that depth are refuted, so it turns the last of them. At depth 0 the search ends.
  void backtrack(size_t depth) {
    const int refuted = depth ? path_[depth - 1] : 0;
    for (; levels_.size() > depth; levels_.pop_back()) {
      const std::string lemma = levels_.back().denial + "0\n";
      steps_ += lemma + levels_.back().deletions;
      if (levels_.size() > 1) levels_[levels_.size() - 2].deletions += "d " + lemma;
    }
    if (!depth) return;
    path_.resize(depth - 1);
    decide(-refuted);
  }

 private:
  struct Level {
    std::string denial;     // of the decisions that lead to it
    std::string deletions;  // of its lemmas, which would only slow a checker once it is refuted
  };

  std::string word(int literal) const {
    const int64_t number = numbers_[std::abs(literal) - 1];
    return std::to_string(literal < 0 ? -number : number) + ' ';
  }

  void add(Level& level, const std::string& literals) {
    steps_.append(literals).append(level.denial).append("0\n");
    level.deletions.append("d ").append(literals).append(level.denial).append("0\n");
  }

  const Span<int32_t> numbers_;
  std::vector<Level> levels_;
  std::vector<int32_t> path_;
  std::string steps_;
};

}  // namespace qcp
