// For each member of a line: the same variable in its other lines.
#pragma once

#include <array>
#include <vector>

#include "model.hpp"

namespace qcp {

// A variable as seen from one of its lines.
struct Slot {
  uint32_t position : 8, line : 24;
};

// For a plain square, whose triples are in three lines each.
class TwoPartners {
 public:
  void push_back(const std::vector<Slot>& others) { pairs_.push_back({others[0], others[1]}); }
  const std::array<Slot, 2>& operator[](size_t index) const { return pairs_[index]; }

 private:
  std::vector<std::array<Slot, 2>> pairs_;
};

class AnyPartners {
 public:
  void push_back(const std::vector<Slot>& others) {
    slots_.insert(slots_.end(), others.begin(), others.end());
    starts_.push_back(slots_.size());
  }
  Span<Slot> operator[](size_t index) const {
    return {slots_.data() + starts_[index], starts_[index + 1] - starts_[index]};
  }

 private:
  std::vector<uint32_t> starts_{0};
  std::vector<Slot> slots_;
};

}  // namespace qcp
