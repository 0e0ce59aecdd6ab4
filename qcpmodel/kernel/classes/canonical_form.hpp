// The one square that stands for a class; docs/search.md explains the search.
//
// Rows, columns and symbols are points, and two points of different kinds fix a third. The search picks a
// point, numbers all that then follow, and picks again. What it meets on the way is a trace, and the least
// trace wins. Two equal traces give a symmetry, which spares the branches that it maps to earlier ones.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "classes/cycle_invariants.hpp"
#include "stop.hpp"

namespace qcp {

enum class Equivalence { isomorphism, isotopy, main_class };

class CanonicalForm {
 public:
  // Pre: only isotopy has a rectangle.
  CanonicalForm(int height, int width, Equivalence equivalence)
      : equivalence_(equivalence), net_(height, width), invariants_(net_), numbers_(net_.points()) {}

  CanonicalForm(const CanonicalForm&) = delete;

  const Net& net() const { return net_; }

  // False after a stop. Pre: the frame holds a Latin square or rectangle.
  bool find(const int16_t* frame, const Stop& stop) {
    net_.load(frame);
    invariants_.compute();
    std::fill(numbers_.begin(), numbers_.end(), none);
    numbered_.clear();
    best_trace_.clear();
    symmetries_.clear();
    search(0, stop);
    return !stop.requested();
  }

  // Row by row. Unless it is for isomorphism, its first row and column are in order.
  void write(std::vector<uint8_t>& square) const {
    const int order = net_.order, height = net_.sizes[0], width = net_.sizes[1];
    std::array<std::array<uint16_t, 256>, 3> points;
    std::array<uint8_t, 3 * 256> names;
    std::array<int, 3> counts{};
    for (int point : best_numbered_) {
      const int role = role_of(point, best_path_);
      names[point] = counts[role];
      points[role][counts[role]++] = point;
    }
    auto& [rows, columns, symbols] = points;
    const auto entry = [&](int row, int column) { return names[net_.third(row, column)]; };
    if (equivalence_ != Equivalence::isomorphism) {
      const int row = rows[0];
      std::sort(&columns[0], &columns[0] + width,
                [&](int a, int b) { return entry(row, a) < entry(row, b); });
      const int column = columns[0];
      std::sort(&rows[0], &rows[0] + height,
                [&](int a, int b) { return entry(a, column) < entry(b, column); });
    }
    square.resize(order * std::min(height, width));
    for (int row = 0; row < height; ++row)
      for (int column = 0; column < width; ++column)
        square[row * width + column] = entry(rows[row], columns[column]);
  }

  // Their product is the size of its group of symmetries.
  std::vector<int32_t> orbit_sizes() {
    std::vector<int32_t> sizes;
    for (path_.clear(); path_.size() < best_path_.size(); path_.push_back(best_path_[path_.size()])) {
      std::vector<bool> is_reached(net_.points());
      is_reached[best_path_[path_.size()]] = true;
      spread(is_reached);
      sizes.push_back(std::count(is_reached.begin(), is_reached.end(), true));
    }
    path_.clear();
    return sizes;
  }

 private:
  static constexpr int none = Net::none;
  using Points = std::vector<int>;

  // As a row, a column or a symbol. In a main class, the first two picks say which kind is which.
  int role_of(int point, const Points& path) const {
    const int kind = net_.kind(point);
    if (equivalence_ != Equivalence::main_class) return kind;
    if (path.empty() || kind == net_.kind(path[0])) return 0;
    return path.size() == 1 || kind == net_.kind(path[1]) ? 1 : 2;
  }

  // Returns the depth at which the search goes on. The trace so far is the start of the best one.
  size_t search(size_t traced, const Stop& stop) {
    const size_t depth = path_.size(), numbered = numbered_.size();
    if (numbered == net_.present.size()) return reach_leaf();
    const Points picks = rarest_points();
    std::vector<bool> is_covered(picks.size() > 1 ? net_.points() : 0);
    for (int point : picks) {
      if (stop.requested()) return 0;
      if (picks.size() > 1) {
        if (!is_covered[point]) spread(is_covered);
        if (is_covered[point]) continue;
        is_covered[point] = true;
      }
      traced_ = traced;
      const bool may_win = trace(picks.size()) && trace(key_of(point)) && pick(point);
      path_.push_back(point);
      const size_t resume = may_win ? search(traced_, stop) : depth;
      path_.pop_back();
      for (; numbered_.size() > numbered; numbered_.pop_back()) numbers_[numbered_.back()] = none;
      if (resume < depth) return resume;
    }
    return depth;
  }

  size_t reach_leaf() {
    if (std::exchange(is_better_, false)) {
      best_numbered_ = numbered_;
      best_path_ = path_;
      return path_.size();
    }
    Points& symmetry = symmetries_.emplace_back(net_.points());
    for (int point : numbered_) symmetry[point] = best_numbered_[numbers_[point]];
    return std::mismatch(path_.begin(), path_.end(), best_path_.begin()).first - path_.begin();
  }

  // False if the trace is now above the best one. If it is below, it takes that one's place.
  bool trace(uint32_t value) {
    if (traced_ < best_trace_.size() && value >= best_trace_[traced_]) return value == best_trace_[traced_++];
    best_trace_.resize(traced_++);
    best_trace_.push_back(value);
    return is_better_ = true;
  }

  // Equal for two points that a symmetry of the picks so far exchanges.
  uint32_t key_of(int point) const {
    uint32_t key = invariants_.of_point(point) + role_of(point, path_);
    for (int picked : path_) key = mixed(key + invariants_.of_pair(picked, point));
    return key;
  }

  // The second pick makes a cell with the first, so that each later one has consequences.
  bool may_pick(int point) const {
    if (numbers_[point] != none) return false;
    if (equivalence_ == Equivalence::isomorphism) return net_.kind(point) == 0;
    return path_.size() != 1 || net_.kind(point) != net_.kind(path_[0]);
  }

  Points rarest_points() {
    keyed_.clear();
    for (int point : net_.present)
      if (may_pick(point)) keyed_.push_back({key_of(point), point});
    std::sort(keyed_.begin(), keyed_.end());
    size_t best = 0, fewest = keyed_.size();
    for (size_t start = 0, end = 0; start < keyed_.size(); start = end) {
      while (end < keyed_.size() && keyed_[end].first == keyed_[start].first) ++end;
      if (end - start < fewest) {
        best = start;
        fewest = end - start;
      }
    }
    Points points(fewest);
    for (size_t at = 0; at < fewest; ++at) points[at] = keyed_[best + at].second;
    return points;
  }

  // Numbers it and all that follow. False if that makes the trace too high.
  bool pick(int point) {
    size_t done = numbered_.size();
    if (!trace(role_of(point, path_))) return false;
    for (number(point); done < numbered_.size(); ++done)
      for (size_t earlier = 0; earlier < done; ++earlier) {
        const int one = numbered_[earlier], other = numbered_[done];
        if (net_.kind(one) == net_.kind(other)) continue;
        const int third = net_.third(one, other);
        if (third != none && numbers_[third] == none) number(third);
        if (!trace(third == none ? none : numbers_[third])) return false;
      }
    return true;
  }

  // An element is a row, a column and a symbol at once.
  void number(int point) {
    const bool is_element = equivalence_ == Equivalence::isomorphism;
    for (int kind = 0; kind < (is_element ? 3 : 1); ++kind) {
      const int each = is_element ? net_.point(kind, point % net_.order) : point;
      numbers_[each] = numbered_.size();
      numbered_.push_back(each);
    }
  }

  // Adds the images of these points under the known symmetries that fix the picks so far.
  void spread(std::vector<bool>& is_reached) const {
    std::vector<const Points*> fixing;
    for (const Points& symmetry : symmetries_)
      if (std::all_of(path_.begin(), path_.end(), [&](int point) { return symmetry[point] == point; }))
        fixing.push_back(&symmetry);
    Points reached;
    for (int point = 0; point < net_.points() && !fixing.empty(); ++point)
      if (is_reached[point]) reached.push_back(point);
    for (size_t at = 0; at < reached.size(); ++at)
      for (const Points* symmetry : fixing)
        if (const int image = (*symmetry)[reached[at]]; !is_reached[image]) {
          is_reached[image] = true;
          reached.push_back(image);
        }
  }

  const Equivalence equivalence_;
  Net net_;
  CycleInvariants invariants_;
  Points numbers_, numbered_, path_, best_numbered_, best_path_;
  std::vector<Points> symmetries_;
  std::vector<uint32_t> best_trace_;
  std::vector<std::pair<uint32_t, int>> keyed_;
  size_t traced_ = 0;
  bool is_better_ = false;
};

}  // namespace qcp
