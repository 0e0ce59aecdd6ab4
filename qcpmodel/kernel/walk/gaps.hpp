// The uncovered lines of a partial square, strung into cycles.
//
// See rows, columns and symbols as nodes, and an uncovered line as an arrow: a hole leads from its
// row to its column, a column to a symbol that it lacks, a symbol to a row that lacks it. As many
// arrows enter a node as leave it, so they form cycles. A Gap is one turn of a cycle:
// node[0] -> node[1] -> node[2] -> node[0] of the next gap. There are as many gaps as holes.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

namespace qcp {

// Axes are 0 for rows, 1 for columns and 2 for symbols.
constexpr int after(int axis) { return axis == 2 ? 0 : axis + 1; }
constexpr int before(int axis) { return axis == 0 ? 2 : axis - 1; }

struct Arrow {
  uint8_t axis, from, to;
};

struct Gap {
  std::array<uint32_t, 3> node;
  uint32_t next;
};

class Gaps {
 public:
  // arrows[axis][node] lists where the arrows from that node lead.
  using Arrows = std::array<std::vector<std::vector<uint32_t>>, 3>;

  Gaps() = default;

  Gaps(Arrows arrows, size_t capacity) : gaps_(capacity + 1), last_seen_(3 * arrows[0].size()) {
    std::vector<std::vector<uint32_t>> starting_in_row(arrows[0].size());
    for (uint32_t row = 0; row < arrows[0].size(); ++row)
      for (uint32_t column : arrows[0][row]) {
        starting_in_row[row].push_back(size_);
        gaps_[size_++].node = {row, column, take(arrows[1][column])};
      }
    for (Gap& gap : *this) gap.next = take(starting_in_row[take(arrows[2][gap.node[2]])]);
  }

  uint32_t size() const { return size_; }
  Gap* begin() { return gaps_.data(); }
  Gap* end() { return gaps_.data() + size_; }

  Gap& following(const Gap& gap) { return gaps_[gap.next]; }

  // Positions 0 to 2 are the gap's own nodes; later ones continue along the cycle.
  template <int Position>
  uint32_t& node(Gap& gap) {
    if constexpr (Position < 3)
      return gap.node[Position];
    else
      return node<Position - 3>(following(gap));
  }

  Arrow arrow(Gap& gap, int axis) {
    const std::array<uint32_t, 4> path{gap.node[0], gap.node[1], gap.node[2], node<3>(gap)};
    return {uint8_t(axis), uint8_t(path[axis]), uint8_t(path[axis + 1])};
  }

  // Lengthens a cycle by three nodes, which follow the gap's node on `axis`.
  void insert(Gap& gap, int axis, std::array<uint32_t, 3> nodes) {
    std::array<uint32_t, 6> path{gap.node[0], gap.node[1], gap.node[2], 0, gap.node[1], gap.node[2]};
    for (int i = 0; i < 3; ++i) path[axis + 1 + i] = nodes[i];
    gaps_[size_] = {{path[3], path[4], path[5]}, gap.next};
    gap = {{path[0], path[1], path[2]}, size_++};
  }

  // Starts a cycle of its own on these three nodes.
  Gap& add_triangle(std::array<uint32_t, 3> nodes) {
    gaps_[size_] = {nodes, size_};
    return gaps_[size_++];
  }

  // Takes out the triangle on the gap's three nodes; the last gap moves into its place.
  // Pre: some arrow leads from its symbol to its row.
  void remove(Gap& gap) {
    const uint32_t index = &gap - begin();
    Gap& returning = find([&](Gap& other) {
      const bool ends_at_row = node<3>(other) == gap.node[0];
      return (other.node[2] == gap.node[2]) & ends_at_row;
    });
    std::swap(returning.next, gap.next);
    find([&](const Gap& other) { return other.next == index; }).next = gap.next;
    gap = gaps_[--size_];
    for (Gap& other : *this) other.next = other.next == size_ ? index : other.next;
  }

  // Where cycles pass a node twice, its arrows in and out can be paired either way. If `wanted`, pairs
  // them anew between this gap and the one last seen at that node, unless that has moved on.
  template <int Position>
  void recombine(Gap& gap, bool wanted) {
    const uint32_t index = &gap - begin(), shared = node<Position>(gap);
    const uint32_t partner = std::exchange(last_seen_[3 * shared + Position % 3], index);
    Gap& other = gaps_[partner];
    const bool meets = (partner != index) & (partner < size_) & (node<Position>(other) == shared);
    if (meets & wanted) [[unlikely]] {
      std::swap(gap.next, other.next);
      if (Position == 1) std::swap(gap.node[2], other.node[2]);
    }
  }

 private:
  static uint32_t take(std::vector<uint32_t>& list) {
    const uint32_t last = list.back();
    list.pop_back();
    return last;
  }

  // There are only a handful of gaps, so reading all is cheaper than a mispredicted early exit.
  template <class Predicate>
  Gap& find(Predicate wanted) {
    Gap* found = begin();
    for (Gap& gap : *this) found = wanted(gap) ? &gap : found;
    return *found;
  }

  std::vector<Gap> gaps_;
  uint32_t size_ = 0;
  std::vector<uint32_t> last_seen_;
};

}  // namespace qcp
