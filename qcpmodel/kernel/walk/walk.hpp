// A Metropolis walk on partial Latin squares; docs/search.md has a picture of the three moves.
//
// The state is the owner of each line, and the uncovered lines as cycles (gaps.hpp). Along one cycle:
//
//   behind -> from -> node -> to -> beyond      a slide covers (from, node) and (node, to) with one triple,
//   behind -> from -> owner -> to -> beyond     and uncovers two lines of the triple that owned (to, from)
#pragma once

#include <cmath>
#include <type_traits>
#include <utility>
#include <vector>

#include "random.hpp"
#include "stop.hpp"
#include "walk/frequency_memory.hpp"
#include "walk/line_table.hpp"
#include "walk/penalties.hpp"
#include "walk/short_term_penalty.hpp"

namespace qcp {

// Without `Soft`, it sees no side constraint and pays for none.
template <size_t Stride, bool Soft>
class Walk {
  using Table = LineTable<Stride>;
  using Owner = std::conditional_t<(Stride > 256), uint16_t, uint8_t>;
  static constexpr uint32_t nobody = Table::nobody;

 public:
  // Starts from `start`, filled up greedily at random.
  // `biases` is empty, or has a log weight for each triple.
  // Pre: the model has one layer, and `start` adds only triples of the model to its fixed cells.
  Walk(const Model& model, uint64_t seed, Span<int16_t> start, Span<float> biases)
      : order_(model.order),
        fixed_(model.fixed.begin(), model.fixed.end()),
        table_(model),
        short_term_(std::count(fixed_.begin(), fixed_.end(), hole)),
        penalties_(model),
        biases_(table_.in_own_order(model, biases)),
        owners_(Table::lines, nobody),
        uncovered_time_(3 * order_ * order_ + penalties_.size()),
        random_(seed) {
    for (size_t cell = 0; cell < start.size; ++cell)
      if (start[cell] != fixed_[cell]) fill(cell / order_, cell % order_, start[cell]);
    fill_greedily();
    gaps_ = Gaps(uncovered_arrows(model), fixed_.size());
    movable_.resize(fixed_.size() + 1);
    slack_ = draw_slack(slack_offsets + fixed_.size(), random_);
    fewest_flaws_ = flaws();
    best_ = symbols();
  }

  size_t constraints() const { return uncovered_time_.size(); }
  uint32_t holes() const { return gaps_.size(); }
  uint32_t flaws() const { return holes() + (Soft ? penalties_.violations() : 0); }
  uint32_t fewest_flaws() const { return fewest_flaws_; }
  const std::vector<int16_t>& best_symbols() const { return best_; }

  // A triple's log weight is the sum of its lines' weights, which come as a 3 x order x order array,
  // plus its bias and `intensification` times its frequency. The weights of the side constraints follow.
  void set_weights(const float* weights, float intensification) {
    table_.for_each_triple([&](size_t index, Triple triple) {
      float nats = intensification * frequencies_.lean(index) + (biases_.empty() ? 0 : biases_[index]);
      for (int at : lines_of(triple, order_)) nats += weights[at];
      table_.set_log_weight(triple, nats);
    });
    short_term_.restore(table_);
    penalties_.set_weights(weights + 3 * order_ * order_);
  }

  double remember(float rate) { return frequencies_.remember(table_, symbols(), rate); }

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

  // Tries about `slides` slides, and `temperature` splits for each sweep over the gaps, or ends at a
  // completion. Every few sweeps, `penalised` uncovered lines gain a short-term penalty.
  // Returns the variance of the number of holes.
  double run(uint64_t slides, double temperature, int penalised, const Stop& stop) {
    const uint64_t splits_per_sweep = temperature * one_split;
    double notes = 0, sum = 0, sum_of_squares = 0;
    for (const uint64_t end = slides_ + slides; flaws() && slides_ < end && !stop.requested();) {
      if constexpr (Soft) mend();
      if (holes()) note_uncovered_lines(penalised);
      notes += 1;
      sum += holes();
      sum_of_squares += double(holes()) * holes();
      slides_ += 3 * std::max(holes(), 1u) * sweeps_per_note;
      for (int i = 0; i < sweeps_per_note; ++i) sweep(splits_per_sweep);
    }
    return notes ? (sum_of_squares - sum * sum / notes) / notes : 0;
  }

  // Opens this many holes, if it can, so that the walk goes on from a completion to another.
  void reopen(uint32_t count) {
    for (size_t tries = fixed_.size() * 8; tries && holes() < count; --tries) {
      const size_t row = random_.below(order_), column = random_.below(order_);
      if (const size_t symbol = owners_[line(0, row, column)]; symbol != nobody)
        kick(triple_at(0, row, column, symbol), 0);
    }
  }

 private:
  static constexpr int sweeps_per_note = 16, splits_per_kick = 4;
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
    if (flaws() < fewest_flaws_) {
      fewest_flaws_ = flaws();
      best_ = symbols();
    }
    for (split_credit_ += splits; split_credit_ >= one_split; split_credit_ -= one_split)
      if (holes()) try_split();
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
      if (weight == 0) [[unlikely]]
        continue;
      if (axis == 1 && owner == nobody) [[unlikely]] {
        if (Soft && penalties_.loss_by(triple_at(0, from, node, to)) > *slack++) continue;
        fill(from, node, to);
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
      bool passes = loss <= *slack;
      if constexpr (Soft)
        passes =
            owner != nobody && penalties_.exchange(triple_at(before(axis), from, owner, to),
                                                   triple_at(before(axis), from, node, to), *slack - loss);
      ++slack;
      const size_t exchange = -size_t{passes} & (owner ^ node), on_path = node ^ exchange;
      owners[pivot] = owner ^ exchange;
      owners[line(before(axis), from, node)] = to;
      owners[line(axis, node, to)] = from;
      owners[line(before(axis), from, on_path)] = nobody;
      owners[line(axis, on_path, to)] = nobody;
      place = on_path;
    }
  }

  // Covers a random uncovered line with a triple that evicts two others, making one more hole.
  // The line is that of any gap, or of the one after `chosen`.
  bool try_split(const Gap* chosen = nullptr, int bonus = 0) {
    const uint64_t bits = random_.next();
    const auto pick = [bits](int shift, size_t count) { return (bits >> shift & 0xffff) * count >> 16; };
    const Gap& earlier = chosen ? *chosen : gaps_.begin()[pick(0, holes())];
    Gap& gap = gaps_.following(earlier);
    const int axis = pick(16, 3);
    const std::array<uint32_t, 6> path{earlier.node[2], gap.node[0],        gap.node[1],
                                       gap.node[2],     gaps_.node<3>(gap), gaps_.node<4>(gap)};
    const uint32_t behind = path[axis], from = path[axis + 1], to = path[axis + 2], beyond = path[axis + 3];
    const Span<uint8_t> candidates = table_.candidates(line(axis, from, to));
    if (!candidates.size) return false;
    const uint32_t third = candidates[pick(32, candidates.size)];
    const size_t onward = line(after(axis), to, third), back = line(before(axis), third, from);
    const uint32_t other_from = owners_[onward], other_to = owners_[back];

    const uint8_t *const weights = table_.weights(), *const mobility = table_.mobility();
    int gain = weights[onward * Stride + from] - weights[onward * Stride + other_from] -
               weights[back * Stride + other_to] + Table::neutral;
    gain += mobility[line(after(axis), other_to, behind)] - mobility[line(after(axis), to, behind)] +
            mobility[line(before(axis), beyond, other_from)] - mobility[line(before(axis), beyond, from)] +
            mobility[line(axis, other_from, other_to)];
    const int allowance = gain + bonus + slack_[pick(48, slack_offsets)] - split_handicap;
    if ((other_from == nobody) | (other_to == nobody) | (!Soft & (allowance < 0))) return false;
    if constexpr (Soft) {
      const Triple fresh = triple_at(axis, from, to, third), first = triple_at(axis, other_from, to, third);
      const Triple second = triple_at(axis, from, other_to, third);
      if (allowance < 0 && !penalties_.can_gain()) return false;
      const int loss = penalties_.remove(first);
      if (!penalties_.exchange(second, fresh, allowance - loss)) {
        penalties_.add(first);
        return false;
      }
    }

    place_triple(axis, from, to, third);
    owners_[line(axis, other_from, to)] = owners_[line(before(axis), third, other_from)] = nobody;
    owners_[line(axis, from, other_to)] = owners_[line(after(axis), other_to, third)] = nobody;
    gaps_.insert(gap, axis, {other_to, third, other_from});
    return true;
  }

  // Replaces a triple by another on one of its lines, which makes two holes. `bonus` makes that likelier.
  void kick(Triple t, int bonus) {
    owners_[line(0, t.row, t.column)] = owners_[line(1, t.column, t.symbol)] = nobody;
    owners_[line(2, t.symbol, t.row)] = nobody;
    if constexpr (Soft) penalties_.remove(t);
    Gap& gap = gaps_.add_triangle({t.row, t.column, t.symbol});
    for (int tries = 0; tries < splits_per_kick; ++tries)
      if (try_split(&gap, bonus)) return;
    fill(t.row, t.column, t.symbol);
    gaps_.remove(gap);
  }

  // Notes the violations now and then. With no hole left to mend them, it kicks a triple out of one.
  void mend() {
    if (holes() && slides_ < next_survey_) return;
    penalties_.survey(&uncovered_time_[3 * order_ * order_]);
    next_survey_ = slides_ + penalties_.size() / 2;
    const auto holds = [&](Triple t) { return owners_[line(0, t.row, t.column)] == t.symbol; };
    if (Triple culprit{}; !holes() && penalties_.find_culprit(culprit, random_, holds))
      kick(culprit, random_.below(2 * largest_slack));
  }

  // The triple with `from` on this axis, and the other two on the next.
  static Triple triple_at(int axis, size_t from, size_t to, size_t third) {
    uint8_t nodes[3];
    nodes[axis] = from;
    nodes[after(axis)] = to;
    nodes[before(axis)] = third;
    return {0, nodes[0], nodes[1], nodes[2]};
  }

  void fill(size_t row, size_t column, size_t symbol) {
    place_triple(0, row, column, symbol);
    if constexpr (Soft) penalties_.add(triple_at(0, row, column, symbol));
  }

  void place_triple(int axis, size_t from, size_t to, size_t third) {
    owners_[line(axis, from, to)] = third;
    owners_[line(after(axis), to, third)] = from;
    owners_[line(before(axis), third, from)] = to;
  }

  void note_uncovered_lines(int penalised) {
    for (Gap& gap : gaps_)
      for (int axis = 0; axis < 3; ++axis) {
        const Arrow arrow = gaps_.arrow(gap, axis);
        ++uncovered_time_[(axis * order_ + arrow.from) * order_ + arrow.to];
      }
    while (penalised--) {
      Gap& gap = gaps_.begin()[random_.below(holes())];
      short_term_.mention(table_, gaps_.arrow(gap, random_.below(3)));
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
            (!Soft || penalties_.tolerates(triple_at(0, row, column, symbol))) &&
            random_.below(++choices) == 0)
          chosen = symbol;
      if (choices) fill(row, column, chosen);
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

  const int order_;
  const std::vector<int16_t> fixed_;
  Table table_;
  FrequencyMemory frequencies_;
  ShortTermPenalty<Stride> short_term_;
  Penalties penalties_;
  const std::vector<float> biases_;
  // By line: the third node of the triple that covers it. Lines of fixed cells have nobody, too.
  std::vector<Owner> owners_;
  Gaps gaps_;
  std::vector<Gap*> movable_;
  uint32_t fewest_flaws_;
  std::vector<int16_t> best_;
  std::vector<int32_t> uncovered_time_;
  std::vector<uint8_t> slack_;
  uint64_t split_credit_ = 0, next_survey_ = 0, slides_ = 0;
  Random random_;
};

}  // namespace qcp
