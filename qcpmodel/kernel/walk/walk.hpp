// A Metropolis walk on partial Latin squares; docs/search.md explains the three moves.
#pragma once

#include <cmath>
#include <type_traits>
#include <utility>
#include <vector>

#include "walk/fatigue.hpp"
#include "walk/habits.hpp"
#include "walk/line_table.hpp"
#include "random.hpp"
#include "stop.hpp"

namespace qcp {

template <size_t Stride>
class Walk {
  using Table = LineTable<Stride>;
  using Owner = std::conditional_t<(Stride > 256), uint16_t, uint8_t>;
  static constexpr uint32_t nobody = Table::nobody;

 public:
  // Starts from `start`, filled up greedily at random.
  // Pre: the model has one layer, and `start` adds only triples of the model to its fixed cells.
  Walk(const Model& model, uint64_t seed, Span<int16_t> start)
      : order_(model.order),
        fixed_(model.fixed.begin(), model.fixed.end()),
        table_(model),
        fatigue_(std::count(fixed_.begin(), fixed_.end(), hole)),
        owners_(Table::lines, nobody),
        uncovered_time_(3 * order_ * order_),
        random_(seed) {
    for (size_t cell = 0; cell < start.size; ++cell)
      if (start[cell] != fixed_[cell]) place_triple(0, cell / order_, cell % order_, start[cell]);
    fill_greedily();
    gaps_ = Gaps(uncovered_arrows(model), fixed_.size());
    movable_.resize(fixed_.size() + 1);
    draw_slack();
    fewest_holes_ = holes();
    best_ = symbols();
  }

  int order() const { return order_; }
  uint32_t holes() const { return gaps_.size(); }
  uint32_t fewest_holes() const { return fewest_holes_; }
  const std::vector<int16_t>& best_symbols() const { return best_; }

  // A triple's log weight is the sum of its lines' prices, which come as a 3 x order x order array,
  // plus `loyalty` times its habit.
  void set_weights(const float* prices, float loyalty) {
    table_.for_each_triple([&](size_t index, Triple triple) {
      float nats = loyalty * habits_.lean(index);
      for (int at : lines_of(triple, order_)) nats += prices[at];
      table_.set_log_weight(triple, nats);
    });
    fatigue_.restore(table_);
  }

  double remember(float rate) { return habits_.remember(table_, symbols(), rate); }

  std::vector<int16_t> symbols() const {
    std::vector<int16_t> symbols = fixed_;
    for (size_t cell = 0; cell < symbols.size(); ++cell)
      if (const uint32_t owner = owners_[line(0, cell / order_, cell % order_)]; owner != nobody)
        symbols[cell] = owner;
    return symbols;
  }

  // How often each line was seen uncovered since the last call.
  std::vector<int32_t> take_uncovered_time() {
    return std::exchange(uncovered_time_, std::vector<int32_t>(uncovered_time_.size()));
  }

  // Tries about `slides` slides, and `heat` splits for each sweep over the gaps, or ends at a
  // completion. Every few sweeps, `tiring` uncovered lines become dearer for a while.
  // Returns the variance of the number of holes.
  double run(uint64_t slides, double heat, int tiring, const Stop& stop) {
    const uint64_t splits_per_sweep = heat * one_split;
    double notes = 0, sum = 0, sum_of_squares = 0;
    for (uint64_t tried = 0; holes() && tried < slides && !stop.requested();) {
      note_uncovered_lines(tiring);
      notes += 1, sum += holes(), sum_of_squares += double(holes()) * holes();
      tried += 3 * holes() * sweeps_per_note;
      for (int i = 0; i < sweeps_per_note; ++i) sweep(splits_per_sweep);
    }
    return notes ? (sum_of_squares - sum * sum / notes) / notes : 0;
  }

 private:
  static constexpr int sweeps_per_note = 16;
  static constexpr uint64_t one_split = 1 << 16;
  static constexpr size_t slack_offsets = 4096;
  // A split passes with about half of its weight ratio, so that ratios up to 2 still tell.
  static constexpr int split_handicap = 10;

  static size_t line(size_t axis, size_t from, size_t to) { return Table::line(axis, from, to); }

  void sweep(uint64_t splits) {
    const uint64_t bits = random_.next();
    slide_all<3>(&slack_[bits % slack_offsets]);
    slide_all<4>(&slack_[(bits >> 16) % slack_offsets]);
    slide_all<2>(&slack_[(bits >> 32) % slack_offsets]);
    if (holes() < fewest_holes_) fewest_holes_ = holes(), best_ = symbols();
    for (split_credit_ += splits; split_credit_ >= one_split; split_credit_ -= one_split) try_split();
  }

  // Lists the gaps whose node at this position may slide, and returns the list's end. On the way it
  // recombines the cycles at the position before, whose nodes have just moved.
  template <int Position>
  Gap** list_movable() {
    const uint8_t* const mobility = table_.mobility();
    Gap** end = movable_.data();
    uint64_t coins = random_.next();
    for (Gap& gap : gaps_) {
      gaps_.recombine<Position - 1>(gap, coins & 1);
      coins = coins >> 1 | coins << 63;
      const size_t from = gaps_.node<Position - 1>(gap), to = gaps_.node<Position + 1>(gap);
      *end = &gap;
      end += mobility[line(after(Position % 3), to, from)] != 0;
    }
    return end;
  }

  // For each path from -> node -> to, tries to give the line (to, from) to `node`. Its old owner
  // takes the node's place on the path. No branch depends on whether it does, which is much of the speed.
  template <int Position>
  void slide_all(const uint8_t* slack) {
    constexpr int axis = Position % 3;
    Gap** end = list_movable<Position>();
    // Locals, because a store of one byte could change any member for all the compiler knows.
    Owner* const owners = owners_.data();
    const uint8_t *const weights = table_.weights(), *const mobility = table_.mobility();
    for (Gap** entry = movable_.data(); entry < end; ++entry) {
      Gap& gap = **entry;
      uint32_t& place = gaps_.node<Position>(gap);
      const size_t behind = gaps_.node<Position - 2>(gap), from = gaps_.node<Position - 1>(gap), node = place;
      const size_t to = gaps_.node<Position + 1>(gap), beyond = gaps_.node<Position + 2>(gap);
      const size_t pivot = line(after(axis), to, from), owner = owners[pivot];
      const int weight = weights[pivot * Stride + node];
      if (__builtin_expect(weight == 0, false)) continue;
      if (axis == 1 && __builtin_expect(owner == nobody, false)) {
        place_triple(0, from, node, to);
        gaps_.remove(gaps_.following(gap));
        // The last gap has moved to the freed place, and waits for the next sweep.
        end -= end[-1] == gaps_.end();
        continue;
      }
      // The node on the path decides whether its two neighbours can slide.
      const auto mobility_with = [&](size_t middle) {
        return mobility[line(axis, middle, behind)] + mobility[line(before(axis), beyond, middle)];
      };
      const int loss = weights[pivot * Stride + owner] + mobility_with(node) - weight - mobility_with(owner);
      const size_t exchange = -size_t{loss <= *slack++} & (owner ^ node), on_path = node ^ exchange;
      owners[pivot] = owner ^ exchange;
      owners[line(before(axis), from, node)] = to;
      owners[line(axis, node, to)] = from;
      owners[line(before(axis), from, on_path)] = nobody;
      owners[line(axis, on_path, to)] = nobody;
      place = on_path;
    }
  }

  // Covers a random uncovered line with a triple that evicts two others, making one more hole.
  void try_split() {
    if (!holes()) return;
    const uint64_t bits = random_.next();
    const auto pick = [bits](int shift, size_t count) { return (bits >> shift & 0xffff) * count >> 16; };
    const Gap& earlier = gaps_.begin()[pick(0, holes())];
    Gap& gap = gaps_.following(earlier);
    const int axis = pick(16, 3);
    const std::array<uint32_t, 6> path{earlier.node[2], gap.node[0],        gap.node[1],
                                       gap.node[2],     gaps_.node<3>(gap), gaps_.node<4>(gap)};
    const uint32_t behind = path[axis], from = path[axis + 1], to = path[axis + 2], beyond = path[axis + 3];
    const Span<uint8_t> candidates = table_.candidates(line(axis, from, to));
    if (!candidates.size) return;
    const uint32_t third = candidates[pick(32, candidates.size)];
    const size_t onward = line(after(axis), to, third), back = line(before(axis), third, from);
    const uint32_t other_from = owners_[onward], other_to = owners_[back];

    const uint8_t *const weights = table_.weights(), *const mobility = table_.mobility();
    int gain = weights[onward * Stride + from] - weights[onward * Stride + other_from] -
               weights[back * Stride + other_to] + Table::neutral;
    gain += mobility[line(after(axis), other_to, behind)] - mobility[line(after(axis), to, behind)] +
            mobility[line(before(axis), beyond, other_from)] - mobility[line(before(axis), beyond, from)] +
            mobility[line(axis, other_from, other_to)];
    const int slack = slack_[pick(48, slack_offsets)];
    if ((other_from == nobody) | (other_to == nobody) | (gain + slack < split_handicap)) return;

    place_triple(axis, from, to, third);
    owners_[line(axis, other_from, to)] = owners_[line(before(axis), third, other_from)] = nobody;
    owners_[line(axis, from, other_to)] = owners_[line(after(axis), other_to, third)] = nobody;
    gaps_.insert(gap, axis, {other_to, third, other_from});
  }

  void place_triple(int axis, size_t from, size_t to, size_t third) {
    owners_[line(axis, from, to)] = third;
    owners_[line(after(axis), to, third)] = from;
    owners_[line(before(axis), third, from)] = to;
  }

  void note_uncovered_lines(int tiring) {
    for (Gap& gap : gaps_)
      for (int axis = 0; axis < 3; ++axis) {
        const Arrow arrow = gaps_.arrow(gap, axis);
        ++uncovered_time_[(axis * order_ + arrow.from) * order_ + arrow.to];
      }
    while (tiring--) {
      Gap& gap = gaps_.begin()[random_.below(holes())];
      fatigue_.mention(table_, gaps_.arrow(gap, random_.below(3)));
    }
  }

  void fill_greedily() {
    std::vector<int> cells(fixed_.size());
    std::iota(cells.begin(), cells.end(), 0);
    for (size_t left = cells.size(); left; --left) {
      std::swap(cells[random_.below(left)], cells[left - 1]);
      const int row = cells[left - 1] / order_, column = cells[left - 1] % order_;
      if (owners_[line(0, row, column)] != nobody) continue;
      uint32_t choices = 0, chosen = 0;
      for (int symbol : table_.candidates(line(0, row, column)))
        if (owners_[line(1, column, symbol)] == nobody && owners_[line(2, symbol, row)] == nobody &&
            random_.below(++choices) == 0)
          chosen = symbol;
      if (choices) place_triple(0, row, column, chosen);
    }
  }

  Gaps::Arrows uncovered_arrows(const Model& model) const {
    std::vector<bool> is_fixed(Table::lines);
    for (int cell = 0; cell < model.cells(); ++cell)
      if (fixed_[cell] != hole)
        Table::for_each_line(model.triple_at(cell, fixed_[cell]),
                             [&](size_t at, int) { is_fixed[at] = true; });
    Gaps::Arrows arrows;
    for (int axis = 0; axis < 3; ++axis) {
      arrows[axis].resize(order_);
      for (int from = 0; from < order_; ++from)
        for (int to = 0; to < order_; ++to)
          if (const size_t at = line(axis, from, to); !is_fixed[at] && owners_[at] == nobody)
            arrows[axis][from].push_back(to);
    }
    return arrows;
  }

  // A move that loses weight w passes if an exponential slack exceeds w. Sweeps read this table from
  // random offsets, which is cheaper than a random number for each move.
  void draw_slack() {
    std::array<uint8_t, 256> quantiles;
    for (size_t i = 0; i < quantiles.size(); ++i)
      quantiles[i] =
          std::min<double>(-Table::steps_per_nat * std::log((i + 0.5) / 256), Table::largest_slack);
    slack_.resize(slack_offsets + fixed_.size());
    for (uint8_t& slack : slack_) slack = quantiles[random_.below(quantiles.size())];
  }

  const int order_;
  const std::vector<int16_t> fixed_;
  Table table_;
  Habits habits_;
  Fatigue<Stride> fatigue_;
  // By line: the third node of the triple that covers it. Lines of fixed cells have nobody, too.
  std::vector<Owner> owners_;
  Gaps gaps_;
  std::vector<Gap*> movable_;
  uint32_t fewest_holes_;
  std::vector<int16_t> best_;
  std::vector<int32_t> uncovered_time_;
  std::vector<uint8_t> slack_;
  uint64_t split_credit_ = 0;
  Random random_;
};

}  // namespace qcp
