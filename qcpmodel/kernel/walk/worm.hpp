// A Metropolis chain on partial squares that is in detailed balance, so it is uniform on the completions.
//
// The uncovered lines form cycles of arrows, as in gaps.hpp. Each move has exactly one reverse:
//
//   slide      from -> node -> to          from -> owner -> to
//   grow       from -> to                  from -> other_to -> third -> other_from -> to
//   open       a completion                a triangle, in the place of one of its triples
//   reconnect  two visits to one point     the same, with their ways out exchanged
//
// The odds of proposing a move and its reverse depend only on the number of holes. They are part of the
// fugacities, so no move needs a Hastings factor. Weights are whole numbers, so that none is rounded.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "stop.hpp"
#include "walk/gaps.hpp"
#include "walk/penalties.hpp"

namespace qcp {

class Worm {
 public:
  // Pre: the model is the walk's, without costs, and has a hole.
  Worm(const Model& model, uint64_t seed)
      : order_(model.order),
        fixed_(model.fixed.begin(), model.fixed.end()),
        owners_(3 * fixed_.size(), hole),
        is_allowed_(owners_.size() * order_),
        penalties_(model),
        random_(seed) {
    for (Triple t : model.triples) {
      const Points points{t.row, t.column, t.symbol};
      for (int axis = 0; axis < 3; ++axis)
        is_allowed_[line_of(points, axis) * order_ + points[before(axis)]] = true;
    }
    for (int cell = 0; cell < model.cells(); ++cell)
      if (fixed_[cell] == hole) open_cells_.push_back(cell);
    for (size_t loss = 0; loss < chances_.size(); ++loss)
      chances_[loss] = std::exp(-double(loss) / steps_per_nat);
  }

  size_t cells() const { return fixed_.size(); }
  bool can_run() const { return !fugacities_.empty() && is_started_; }

  // In nats: what breaking any side constraint loses, and what each further hole gains.
  // There are never more holes than fugacities. It must then be started anew.
  void set_weights(float of_violation, Span<float> fugacities) {
    const auto steps = [](float nats) { return int(std::lround(steps_per_nat * nats)); };
    penalties_.set_weights(std::vector(penalties_.size(), float(steps(of_violation)) / steps_per_nat).data());
    fugacities_.resize(fugacities.size);
    std::transform(fugacities.begin(), fugacities.end(), fugacities_.begin(), steps);
    moves_by_holes_.assign(fugacities.size + 1, 0);
    violations_ = 0;
    is_started_ = false;
  }

  // Pre: it is a completion.
  void start(Span<int16_t> square) {
    for (int cell : open_cells_)
      if (owners_[cell] != hole) {
        penalties_.remove(triple(held_in(cell)));
        cover(held_in(cell), false);
      }
    for (int cell : open_cells_) {
      const Points points{cell / order_, cell % order_, square[cell]};
      penalties_.add(triple(points));
      cover(points, true);
    }
    visits_.clear();
    is_started_ = true;
  }

  // Goes on until it has spent `lag` moves at completions, and then stands at one; or it ends after
  // `most_moves`. Returns what is left of both. The first completion after a set number of moves would
  // not do: it favours those that end long excursions.
  std::pair<uint64_t, uint64_t> run(uint64_t lag, uint64_t most_moves, const Stop& stop) {
    for (; lag && most_moves && (most_moves % 4096 || !stop.requested()); --most_moves) {
      move();
      ++moves_by_holes_[holes()];
      violations_ += penalties_.violations();
      lag -= visits_.empty() && !penalties_.violations();
    }
    return {lag, most_moves};
  }

  std::vector<int16_t> symbols() const {
    std::vector<int16_t> symbols = fixed_;
    for (int cell : open_cells_) symbols[cell] = owners_[cell];
    return symbols;
  }

  // Summed over the moves since the weights were set.
  const std::vector<int64_t>& moves_by_holes() const { return moves_by_holes_; }
  int64_t violations() const { return violations_; }

 private:
  using Points = std::array<int, 3>;  // a row, a column and a symbol

  // A place on a cycle.
  struct Visit {
    int axis, point, previous, next;
  };

  // The triple with `from` on this axis, and the other two on the next.
  static Points points_at(int axis, int from, int to, int third) {
    Points points;
    points[axis] = from;
    points[after(axis)] = to;
    points[before(axis)] = third;
    return points;
  }

  static Triple triple(Points p) { return {0, uint8_t(p[0]), uint8_t(p[1]), uint8_t(p[2])}; }
  int line(int axis, int from, int to) const { return (axis * order_ + from) * order_ + to; }
  int line_of(Points p, int axis) const { return line(axis, p[axis], p[after(axis)]); }
  bool allows(int line, int third) const { return is_allowed_[line * order_ + third]; }
  Points held_in(int cell) const { return {cell / order_, cell % order_, owners_[cell]}; }
  size_t holes() const { return visits_.size() / 3; }
  void link(int from, int to) {
    visits_[from].next = to;
    visits_[to].previous = from;
  }

  void cover(Points points, bool is_held) {
    for (int axis = 0; axis < 3; ++axis)
      owners_[line_of(points, axis)] = is_held ? points[before(axis)] : hole;
  }

  void move() {
    if (visits_.empty()) return open();
    const uint64_t bits = random_.next();
    const int at = (bits >> 32) * visits_.size() >> 32, kind = bits % 16;
    if (kind < 8)
      slide(at);
    else if (kind < 12)
      holes() == 1 ? close() : shrink(at);
    else if (kind < 15)
      grow(at);
    else
      reconnect(at, random_.below(visits_.size()));
  }

  // Metropolis' test. If it passes, the triples are exchanged. `loss` is that beside the penalties.
  template <size_t Out, size_t In>
  bool exchange(const std::array<Points, Out>& old, const std::array<Points, In>& fresh, int loss) {
    if (penalties_.size()) {
      for (Points each : old) loss += penalties_.remove(triple(each));
      for (Points each : fresh) loss += penalties_.add(triple(each));
    }
    if (loss > 0 && (loss >= int(chances_.size()) || random_.fraction() >= chances_[loss])) {
      if (!penalties_.size()) return false;
      for (Points each : fresh) penalties_.remove(triple(each));
      for (Points each : old) penalties_.add(triple(each));
      return false;
    }
    for (Points each : old) cover(each, false);
    for (Points each : fresh) cover(each, true);
    return true;
  }

  void open() {
    const Points points = held_in(open_cells_[random_.below(open_cells_.size())]);
    if (!exchange<1, 0>({points}, {}, -fugacities_[0])) return;
    for (int axis = 0; axis < 3; ++axis) visits_.push_back({axis, points[axis], before(axis), after(axis)});
  }

  void close() {
    Points points;
    for (const Visit& visit : visits_) points[visit.axis] = visit.point;
    if (allows(line_of(points, 0), points[2]) && exchange<0, 1>({}, {points}, fugacities_[0]))
      visits_.clear();
  }

  void slide(int at) {
    Visit& visit = visits_[at];
    const int axis = after(visit.axis), to = visits_[visit.next].point, from = visits_[visit.previous].point;
    const int pivot = line(axis, to, from), owner = owners_[pivot];
    if (owner == hole || !allows(pivot, visit.point)) return;
    if (exchange<1, 1>({points_at(axis, to, from, owner)}, {points_at(axis, to, from, visit.point)}, 0))
      visit.point = owner;
  }

  void grow(int at) {
    const auto [axis, from, previous, next] = visits_[at];
    const int to = visits_[next].point, third = random_.below(order_);
    if (holes() == fugacities_.size() || !allows(line(axis, from, to), third)) return;
    const int other_from = owners_[line(after(axis), to, third)];
    const int other_to = owners_[line(before(axis), third, from)];
    if (other_from == hole || other_to == hole) return;
    if (!exchange<2, 1>({points_at(axis, other_from, to, third), points_at(axis, from, other_to, third)},
                        {points_at(axis, from, to, third)}, -fugacities_[holes()]))
      return;
    const int first = visits_.size();
    visits_.push_back({after(axis), other_to, at, first + 1});
    visits_.push_back({before(axis), third, first, first + 2});
    visits_.push_back({axis, other_from, first + 1, next});
    link(at, first);
    link(first + 2, next);
  }

  void shrink(int at) {
    const Visit middle = visits_[at], earlier = visits_[middle.previous], later = visits_[middle.next];
    const int axis = later.axis, from = visits_[earlier.previous].point, to = visits_[later.next].point;
    const int third = middle.point, other_to = earlier.point, other_from = later.point;
    if (owners_[line(axis, from, to)] != third) return;
    if (!allows(line(axis, from, other_to), third) || !allows(line(axis, other_from, to), third)) return;
    if (!exchange<1, 2>({points_at(axis, from, to, third)},
                        {points_at(axis, other_from, to, third), points_at(axis, from, other_to, third)},
                        fugacities_[holes() - 1]))
      return;
    link(earlier.previous, later.next);
    std::array<int, 3> gone{middle.previous, at, middle.next};
    std::sort(gone.rbegin(), gone.rend());
    for (int each : gone) erase(each);
  }

  // The last visit takes its place. Pre: this one is on no cycle, and all after it are.
  void erase(int at) {
    if (const Visit last = visits_.back(); at + 1 < int(visits_.size())) {
      visits_[at] = last;
      link(last.previous, at);
      link(at, last.next);
    }
    visits_.pop_back();
  }

  void reconnect(int at, int other) {
    const Visit one = visits_[at], two = visits_[other];
    if (one.axis == two.axis && one.point == two.point) {
      link(at, two.next);
      link(other, one.next);
    }
  }

  const int order_;
  const std::vector<int16_t> fixed_;
  std::vector<int> open_cells_;
  std::vector<int16_t> owners_;   // by line: the third point of its triple. Those of fixed cells have none.
  std::vector<bool> is_allowed_;  // by line and third point
  std::vector<int> fugacities_;
  Penalties penalties_;
  std::vector<Visit> visits_;
  std::array<double, 40 * steps_per_nat> chances_;  // by loss
  std::vector<int64_t> moves_by_holes_{0};
  int64_t violations_ = 0;
  bool is_started_ = false;
  Random random_;
};

}  // namespace qcp
