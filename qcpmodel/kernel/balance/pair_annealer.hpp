// Simulated annealing for balance between pairs of symbols, on rows that stay Latin.
//
// In every row, each two symbols add a weight to their pair's tally, and that weight depends only on their
// columns. The energy is the sum of the tallies' costs. Distance, carry-over and concurrence are all such.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "balance/latin_blocks.hpp"
#include "model.hpp"
#include "random.hpp"
#include "stop.hpp"

namespace qcp {

// The tables are order x order, one for each view. A measure of ordered pairs has its transpose as a second
// view. The diagonals measure single symbols.
struct PairTables {
  Span<int32_t> weights;  // by two columns
  Span<int32_t> tallies;  // by two symbols
  Span<int32_t> levels;   // by tally: where it stands in `costs`, with the rows at the start counted
  Span<int64_t> costs;    // with room for every level that a tally can reach
};

struct Cooling {
  double hot, cold;
  uint64_t work;
  int64_t gain;      // it ends once the energy has fallen by so much
  double reach;      // a chain of n + 1 swaps is tried with the probability reach / n
  double renamings;  // the share of moves that swap two symbols in a whole block
};

class PairAnnealer {
 public:
  PairAnnealer(BlockShape shape, Span<int16_t> rows, PairTables tables, uint64_t seed)
      : blocks_(shape, rows),
        tables_(tables),
        views_(tables.weights.size / (shape.order * shape.order)),
        levels_(tables.levels.begin(), tables.levels.end()),
        pending_(levels_.size()),
        changes_(size_t(shape.height) * views_ * 2 * shape.order),
        best_(blocks_.symbols()),
        random_(seed) {}

  const std::vector<int16_t>& best() const { return energy_ == least_ ? blocks_.symbols() : best_; }
  uint64_t work() const { return work_; }

  void run(const Cooling& cooling, const Stop& stop) {
    while (work_ < cooling.work && -least_ < cooling.gain && !stop.requested()) {
      const double progress = double(work_) / cooling.work;
      const double temperature = cooling.hot * std::pow(cooling.cold / cooling.hot, progress);
      for (int move = 0; move < moves_a_temperature && -least_ < cooling.gain; ++move)
        if (propose(cooling)) decide(temperature);
    }
  }

 private:
  static constexpr int moves_a_temperature = 64;
  static constexpr int work_a_move = 40;       // one unit is about one step of the innermost loop
  static constexpr double hopeless_nats = 20;  // spares most logarithms

  struct Change {
    int32_t tally, amount;
  };

  bool propose(const Cooling& cooling) {
    const BlockShape& shape = blocks_.shape;
    const int row = random_.below(blocks_.rows), first = random_.below(shape.width);
    int second = random_.below(shape.order - 1);
    second += second >= first;
    chain_.assign(1, {row, first, second});
    work_ += work_a_move;
    if (shape.height == 1) return true;
    const size_t longest = 1 + std::min<double>(cooling.reach / (1 - random_.fraction()), shape.height);
    if (shape.orbits < shape.order) return blocks_.follow_columns(chain_, longest);
    if (random_.fraction() < cooling.renamings) {
      blocks_.rename(chain_);
      return true;
    }
    if (second < shape.width && random_.below(2)) return blocks_.follow_columns(chain_, longest);
    return blocks_.follow_symbols(chain_, longest);
  }

  void decide(double temperature) {
    const int64_t rise = rise_of_chain();
    if (rise > 0) {
      if (rise > hopeless_nats * temperature || rise > -temperature * std::log(random_.fraction())) return;
      if (energy_ == least_) best_ = blocks_.symbols();
    }
    for (size_t at = 0; at < changed_; ++at) levels_[changes_[at].tally] += changes_[at].amount;
    blocks_.apply(chain_);
    least_ = std::min(least_, energy_ += rise);
  }

  // Post: the first `changed_` changes are what the chain would add to the levels.
  int64_t rise_of_chain() {
    Change* end = changes_.data();
    for (const Swap swap : chain_)
      for (int view = 0; view < views_; ++view) end = add_pending(swap, view, end);
    changed_ = end - changes_.data();
    work_ += chain_.size() * views_ * blocks_.shape.order + changed_;
    int64_t rise = 0;
    for (Change* change = changes_.data(); change != end; ++change) {
      const int64_t* cost = &tables_.costs[levels_[change->tally]];
      change->amount = std::exchange(pending_[change->tally], 0);
      rise += cost[change->amount] - cost[0];
    }
    return rise;
  }

  // Lists the tallies that it touches from `end` on, and returns the new end.
  Change* add_pending(Swap swap, int view, Change* end) {
    const int order = blocks_.shape.order, i = swap.first, j = swap.second;
    const int16_t* row = blocks_.row(swap.row);
    const int a = row[i], b = row[j];
    const auto line = [&](Span<int32_t> table, int index) { return &table[(view * order + index) * order]; };
    const int32_t *from = line(tables_.weights, i), *to = line(tables_.weights, j);
    const int32_t *with_a = line(tables_.tallies, a), *with_b = line(tables_.tallies, b);
    const auto add = [&](int32_t tally, int32_t amount) { pending_[end++->tally = tally] += amount; };
    for (int c = 0; c < order; ++c)
      if (const int shift = to[c] - from[c]; shift && c != i && c != j) {
        add(with_a[row[c]], shift);
        add(with_b[row[c]], -shift);
      }
    if (const int shift = to[i] - from[j]) add(with_a[b], shift);
    if (const int shift = to[j] - from[i]) {
      add(with_a[a], shift);
      add(with_b[b], -shift);
    }
    return end;
  }

  LatinBlocks blocks_;
  const PairTables tables_;
  const int views_;
  std::vector<int32_t> levels_, pending_;
  std::vector<Swap> chain_;
  std::vector<Change> changes_;
  size_t changed_ = 0;
  std::vector<int16_t> best_;       // unless the energy is at its least
  int64_t energy_ = 0, least_ = 0;  // from that of the start
  uint64_t work_ = 0;
  Random random_;
};

}  // namespace qcp
