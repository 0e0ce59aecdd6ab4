// Depth-first search that skips what a symmetry of the problem maps to an earlier branch.
//
// Points fall into groups of interchangeable ones. Those of a group that no choice has mentioned are still
// alike, so only the first of them is tried (the least number heuristic). At each node the choices so far
// are also replayed from other points. If that leads to an earlier branch, the node has nothing new.
#pragma once

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <vector>

#include "outcome.hpp"
#include "tree/tree.hpp"

namespace qcp {

struct Tactics {
  size_t fewest_holes_to_filter;
  bool replays;
  double power;  // of the places of a line's points, in its score
  uint64_t seed;
};

template <class Set>
class OrderlySearch {
 public:
  // Points are rows, columns and then symbols, and `groups` has the first point of each one's group.
  // If there are only as many as the order, each is a row, a column and a symbol.
  // Pre: the model has one layer, and any permutation within the groups keeps its completions.
  OrderlySearch(const Model& model, Span<int32_t> groups, const Tactics& tactics)
      : tree_(model, Strength::alldifferent, 0),
        stop_(*model.stop),
        random_(tactics.seed),
        order_(model.order),
        stride_(int(groups.size) == order_ ? 0 : order_),
        sizes_{model.height, model.width, order_},
        groups_(groups.begin(), groups.end()),
        members_(groups.size),
        is_mentioned_(groups.size),
        images_(groups.size),
        sources_(groups.size),
        is_exhausted_(tree_.failed()) {
    tree_.filter_only_above(tactics.fewest_holes_to_filter);
    for (int at = 0; at < order_; ++at) lateness_.push_back(std::pow(1.0 + at, tactics.power));
    for (size_t point = 0; point < groups.size; ++point) members_[groups[point]].push_back(point);
    for (size_t point = 0; point < groups.size; ++point) {
      is_mentioned_[point] = members_[groups[point]].size() == 1;
      images_[point] = sources_[point] = is_mentioned_[point] ? point : none;
      uses_replays_ |= tactics.replays && !is_mentioned_[point];
    }
  }

  const Stop& stop() const { return stop_; }
  uint64_t work() const {
    return nodes_ * work_per_cell * order_ * order_ + replays_ + (tree_.laws() ? tree_.laws()->work() : 0);
  }
  uint64_t nodes() const { return nodes_; }
  bool is_exhausted() const { return is_exhausted_ && !stop_.requested(); }

  // By point: whether a step on the way here has chosen it as the first of those that were alike.
  std::vector<uint8_t> chosen_points() const {
    std::vector<uint8_t> chosen(groups_.size());
    for (const Step& step : steps_) chosen[step.value] |= step.axis != none && step.mentions;
    return chosen;
  }

  // Visits completions, of which every completion is an image, until `visit` returns false.
  // It pauses after that much more work. After a stop it cannot be resumed.
  template <class Visit>
  void run(uint64_t more_work, Visit visit) {
    bool goes_on = true;
    for (const uint64_t end = work() + more_work; goes_on && !is_exhausted_ && work() < end; ++nodes_) {
      if (stop_.requested()) return;
      replay_end_ = replays_ + most_replays;
      const bool is_new = !tree_.failed() && !(uses_replays_ && is_dominated(0));
      if (is_new && tree_.domains().open_cells().size) {
        branch();
      } else if (is_new) {
        const Outcome outcome = tree_.check_auxiliaries(stop_);
        if (outcome == Outcome::paused) return;
        if (outcome == Outcome::solved) goes_on = visit(tree_.domains().symbols());
      }
      advance();
    }
  }

 private:
  static constexpr int none = -1;
  static constexpr uint64_t work_per_cell = 8, most_replays = 5'000;

  // The triples on a line differ on `axis` and share the other two points. A step chooses among them.
  // A step without an axis only mentions its value.
  struct Step {
    int axis, first, second;
    Set untried;
    int value = none;
    bool mentions = false;
  };

  int point(int axis, int index) const { return axis * stride_ + index; }
  int index(int axis, int point) const { return point - axis * stride_; }
  static int first_axis(int axis) { return axis == 0 ? 1 : 0; }
  static int second_axis(int axis) { return axis == 2 ? 1 : 2; }

  // In the order of Domains: cells, then symbols in rows, then symbols in columns.
  const Set& line(int axis, int first, int second) const {
    return tree_.domains().line(((2 - axis) * order_ + index(first_axis(axis), first)) * order_ +
                                index(second_axis(axis), second));
  }

  // Only lines that must be covered, which those along a rectangle's short side need not be.
  bool may_branch_on(int axis) const { return sizes_[axis] == order_; }

  // A line is better if it is short, if laws have tied many others to it, and if its points come early.
  double score(int axis, int first, int second, int size) const {
    const int a = index(first_axis(axis), first), b = index(second_axis(axis), second);
    const int number = axis == 1 ? (2 * order_ + b) * order_ + a : ((axis ? 0 : order_) + a) * order_ + b;
    return size * size * lateness_[a] * lateness_[b] / (tree_.laws() ? tree_.laws()->tied_to(number) : 1);
  }

  // On the best open line between mentioned points. While there is none, it mentions another.
  void branch() {
    Step best{};
    for (double least = INFINITY;; mention_another()) {
      for (int axis = 0; axis < 3; ++axis) {
        mentioned_[axis].clear();
        for (int each = 0; each < sizes_[axis]; ++each)
          if (is_mentioned_[point(axis, each)]) mentioned_[axis].push_back(point(axis, each));
      }
      for (int axis = 2; axis >= 0; --axis)
        if (may_branch_on(axis))
          for (int first : mentioned_[first_axis(axis)])
            for (int second : mentioned_[second_axis(axis)]) {
              const Set& values = line(axis, first, second);
              const double own = values.size() < 2 ? INFINITY : score(axis, first, second, values.size());
              if (own >= least) continue;
              least = own;
              best = {axis, first, second, values};
            }
      if (least < INFINITY) return steps_.push_back(best);
    }
  }

  // Of the kind that has the fewest so far. Pre: some cell is open.
  void mention_another() {
    int chosen = none;
    for (int axis = 0, fewest = INT_MAX; axis < 2; ++axis)
      for (int each = 0; each < sizes_[axis]; ++each)
        if (!is_mentioned_[point(axis, each)] && int(mentioned_[axis].size()) < fewest) {
          chosen = point(axis, each);
          fewest = mentioned_[axis].size();
        }
    steps_.push_back({none, none, none, {}, chosen, true});
    is_mentioned_[chosen] = true;
  }

  int first_unmentioned(int group) const {
    return *std::find_if(members_[group].begin(), members_[group].end(),
                         [&](int each) { return !is_mentioned_[each]; });
  }

  // To the next choice of the last step that has one.
  void advance() {
    for (; !steps_.empty(); steps_.pop_back()) {
      Step& step = steps_.back();
      if (step.mentions) is_mentioned_[step.value] = false;
      if (step.axis != none && step.value != none) tree_.retract();
      while (!step.untried.empty()) {
        // The least value closes small parts first, which pays more the deeper the search is.
        const bool is_random = !random_.below(steps_.size());
        step.value = point(step.axis, step.untried.nth(is_random ? random_.below(step.untried.size()) : 0));
        step.untried.remove(index(step.axis, step.value));
        step.mentions = !is_mentioned_[step.value];
        if (step.mentions && step.value != first_unmentioned(groups_[step.value])) continue;
        is_mentioned_[step.value] = true;
        uint8_t indices[3];
        indices[step.axis] = index(step.axis, step.value);
        indices[first_axis(step.axis)] = index(first_axis(step.axis), step.first);
        indices[second_axis(step.axis)] = index(second_axis(step.axis), step.second);
        return tree_.decide({0, indices[0], indices[1], indices[2]});
      }
    }
    is_exhausted_ = true;
  }

  // Replays the steps from this one on, with each point standing for its image.
  bool is_dominated(size_t at) {
    if (at == steps_.size() || ++replays_ > replay_end_) return false;
    const Step& step = steps_[at];
    if (step.axis == none) {
      const std::vector<int>& group = members_[groups_[step.value]];
      return std::any_of(group.begin(), group.end(), [&](int image) {
        return sources_[image] == none && is_dominated_with(step.value, image, at + 1);
      });
    }
    const Set& values = line(step.axis, images_[step.first], images_[step.second]);
    if (values.size() != 1) return false;
    const int image = point(step.axis, values.first());
    if (const int source = sources_[image]; source != none)
      return source == step.value ? is_dominated(at + 1) : source < step.value;
    const std::vector<int>& group = members_[groups_[image]];
    const int source =
        *std::find_if(group.begin(), group.end(), [&](int each) { return images_[each] == none; });
    return source == step.value ? is_dominated_with(source, image, at + 1) : source < step.value;
  }

  bool is_dominated_with(int source, int image, size_t at) {
    images_[source] = image;
    sources_[image] = source;
    const bool result = is_dominated(at);
    images_[source] = sources_[image] = none;
    return result;
  }

  Tree<Set> tree_;
  const Stop& stop_;
  Random random_;
  const int order_, stride_;
  const std::array<int, 3> sizes_;
  const std::vector<int> groups_;
  std::vector<double> lateness_;           // by index
  std::vector<std::vector<int>> members_;  // by group
  std::vector<uint8_t> is_mentioned_;
  std::array<std::vector<int>, 3> mentioned_;  // by axis
  std::vector<Step> steps_;
  std::vector<int> images_, sources_;  // of the replay's permutation, as far as it is known
  bool is_exhausted_, uses_replays_ = false;
  uint64_t nodes_ = 0, replays_ = 0, replay_end_ = 0;
};

}  // namespace qcp
