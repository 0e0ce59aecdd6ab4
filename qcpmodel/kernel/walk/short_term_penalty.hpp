// The lines that a walk has lately left uncovered. Each mention raises its weight one step for a while.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "walk/line_table.hpp"

namespace qcp {

template <size_t Stride>
class ShortTermPenalty {
  using Table = LineTable<Stride>;

 public:
  // Few mentions for each open line, or all triples would grow too heavy to evict.
  explicit ShortTermPenalty(size_t open_cells) : capacity_(std::min(open_cells * 3 / 4 + 1, most_mentions)) {}

  void mention(Table& table, Arrow arrow) {
    if (recent_.size() < capacity_) {
      recent_.push_back(arrow);
    } else {
      table.shift_weights(std::exchange(recent_[oldest_], arrow), -1);
      oldest_ = oldest_ + 1 == capacity_ ? 0 : oldest_ + 1;
    }
    table.shift_weights(arrow, 1);
  }

  // For a table whose weights have just been set anew.
  void restore(Table& table) const {
    for (Arrow arrow : recent_) table.shift_weights(arrow, 1);
  }

 private:
  static constexpr size_t most_mentions = 800;

  const size_t capacity_;
  std::vector<Arrow> recent_;
  size_t oldest_ = 0;
};

}  // namespace qcp
