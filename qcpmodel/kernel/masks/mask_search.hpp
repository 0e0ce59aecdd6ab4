// Depth-first search on masks. It learns no clause, only which cells have lately failed most (dom/wdeg).
#pragma once

#include <vector>

#include "masks/mask_sums.hpp"
#include "model.hpp"
#include "random.hpp"

namespace qcp {

class MaskSearch {
 public:
  MaskSearch(MaskSums sums, Span<Mask> masks, uint64_t seed)
      : sums_(std::move(sums)), random_(seed), weights_(masks.size, 0.25), stack_(1) {
    std::copy(masks.begin(), masks.end(), stack_[0].masks.begin());
    if (!sums_.start(stack_[0].masks)) stack_.clear();
  }

  bool is_exhausted() const { return stack_.empty(); }
  uint64_t work() const { return sums_.work(); }
  uint64_t backtracks() const { return backtracks_; }

  // Returns the next completion, or nothing after that much work.
  std::vector<int16_t> next(uint64_t more_work) {
    for (const uint64_t end = work() + more_work; !is_exhausted() && work() < end;) {
      Node node = stack_.back();
      stack_.pop_back();
      if (!sums_.decide(node.masks, node.cell, node.kept)) {
        blame(sums_.last_filtered());
      } else if (const int cell = hardest_cell(node.masks); cell >= 0) {
        Mask rest = node.masks[cell];
        for (int skipped = random_.below(std::popcount(rest)); skipped; --skipped) rest &= rest - 1;
        const Mask first = rest & -rest;
        stack_.push_back({node.masks, cell, Mask(~first)});
        stack_.push_back({node.masks, cell, first});
      } else {
        std::vector<int16_t> symbols;
        for (size_t at = 0; at < weights_.size(); ++at) symbols.push_back(std::countr_zero(node.masks[at]));
        return symbols;
      }
    }
    return {};
  }

 private:
  static constexpr float growth = 1.005;  // the weight of a failure over that of the one before
  static constexpr float heaviest = 1e20;

  struct Node {
    MaskSums::Masks masks;
    int cell = 0;
    Mask kept = -1;  // of that cell's symbols
  };

  void blame(const MaskSums::Cells& cells) {
    ++backtracks_;
    for (int cell : cells) weights_[cell] += step_ / cells.size();
    if ((step_ *= growth) < heaviest) return;
    for (float& weight : weights_) weight = std::max(weight / step_, 1 / heaviest);
    step_ = 1;
  }

  int hardest_cell(const MaskSums::Masks& masks) const {
    int best = -1;
    float most = 0;
    for (size_t cell = 0; cell < weights_.size(); ++cell)
      if (const int size = std::popcount(masks[cell]); size > 1 && weights_[cell] > most * size) {
        most = weights_[cell] / size;
        best = cell;
      }
    return best;
  }

  MaskSums sums_;
  Random random_;
  std::vector<float> weights_;
  float step_ = 1;
  std::vector<Node> stack_;
  uint64_t backtracks_ = 0;
};

}  // namespace qcp
