// A square as a net of points, and what its cycles say about them whatever their names.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace qcp {

// The points are the rows, then the columns, then the symbols, each as many as the order.
class Net {
 public:
  static constexpr int none = -1;

  Net(int height, int width)
      : order(std::max(height, width)), sizes{height, width, order}, thirds_(points() * points()) {
    for (int each = 0; each < points(); ++each) {
      kinds_.push_back(each / order);
      if (each % order < sizes[kind(each)]) present.push_back(each);
    }
  }

  int points() const { return 3 * order; }
  int point(int kind, int index) const { return kind * order + index; }
  int kind(int point) const { return kinds_[point]; }

  // In their cell. A rectangle's short lines lack some symbols.
  int third(int one, int other) const { return thirds_[one * points() + other]; }

  void load(const int16_t* frame) {
    std::fill(thirds_.begin(), thirds_.end(), none);
    for (int row = 0; row < sizes[0]; ++row)
      for (int index = 0; index < sizes[1]; ++index) {
        const int column = point(1, index), symbol = point(2, frame[row * order + index]);
        join(row, column, symbol);
        join(column, symbol, row);
        join(symbol, row, column);
      }
  }

  const int order;
  const std::array<int, 3> sizes;
  std::vector<int> present;

 private:
  void join(int one, int other, int third) {
    thirds_[one * points() + other] = thirds_[other * points() + one] = third;
  }

  std::vector<uint8_t> kinds_;
  std::vector<int16_t> thirds_;
};

inline uint32_t mixed(uint32_t value) { return (value + 1ull) * 0x9e3779b97f4a7c15 >> 32 ^ value * value; }

// Two rows split the columns into cycles, and so do two points of any kind. These are hashes of the
// lengths (after Gill, Mammoliti and Wanless). A collision only slows the search down.
class CycleInvariants {
 public:
  explicit CycleInvariants(const Net& net)
      : net_(net), of_points_(net.points()), of_pairs_(net.points() * net.points()), is_seen_(net.points()) {}

  uint32_t of_point(int point) const { return of_points_[point]; }

  // For two of a kind, of their cycles; and for two others, of the cycles through their cell.
  uint32_t of_pair(int one, int other) const {
    return of_pairs_[one * net_.points() + other] + of_pairs_[other * net_.points() + one];
  }

  void compute() {
    std::fill(of_pairs_.begin(), of_pairs_.end(), 0);
    for (int kind = 0; kind < 3; ++kind) {
      if (net_.sizes[(kind + 1) % 3] != net_.sizes[(kind + 2) % 3]) continue;
      for (int one = 0; one < net_.sizes[kind]; ++one)
        for (int other = 0; other < one; ++other) add_cycles(net_.point(kind, one), net_.point(kind, other));
    }
    for (int point : net_.present) {
      of_points_[point] = 0;
      for (int other : net_.present) of_points_[point] += mixed(of_pair(point, other));
    }
  }

 private:
  void add_cycles(int one, int other) {
    const int first = net_.point((net_.kind(one) + 1) % 3, 0);
    uint32_t* const of_one = &of_pairs_[one * net_.points()];
    uint32_t* const of_other = &of_pairs_[other * net_.points()];
    std::fill_n(&is_seen_[first], net_.order, false);
    for (int start = first; start < first + net_.order; ++start) {
      std::array<int16_t, 2 * 256> cycle;
      int length = 0;
      for (int at = start; !is_seen_[at]; at = net_.third(other, cycle[length - 1])) {
        is_seen_[at] = true;
        cycle[length++] = at;
        cycle[length++] = net_.third(one, at);
      }
      if (!length) continue;
      const uint32_t hash = mixed(mixed(length));
      of_one[other] += mixed(hash);
      for (int at = 0; at < length; ++at) {
        of_one[cycle[at]] += hash;
        of_other[cycle[at]] += hash;
      }
    }
  }

  const Net& net_;
  std::vector<uint32_t> of_points_, of_pairs_;
  std::vector<uint8_t> is_seen_;
};

}  // namespace qcp
