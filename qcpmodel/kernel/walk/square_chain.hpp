// A Metropolis chain on whole Latin squares, by Jacobson and Matthews' moves.
//
// A move changes eight triples, the corners of a box in the incidence cube:
//
//            c    c1                c    c1
//       r    s1   s            r    s    s1
//       r1   s    x     ->     r1   s1   x + s - s1
//
// Unless x is s1, the square is then improper: its far corner counts -1, and each of the three lines through
// that has a second entry, which waits. The next move starts there. Rules see only the entries that are
// shown.
//
// Now and then it swaps two whole rows, columns or symbols, which a cold chain could never do step by step.
// Patterns need proper squares, so with them it only swaps along one short cycle of two such lines.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "stop.hpp"
#include "walk/pattern_costs.hpp"
#include "walk/penalties.hpp"
#include "walk/term_network.hpp"

namespace qcp {

class SquareChain {
 public:
  // Pre: `start` is a Latin square of the model's fixed cells and triples, of which there is one at least.
  SquareChain(const Model& model, const Network& network, uint64_t seed, Span<int16_t> start)
      : order_(model.order),
        triples_(model.triples.begin(), model.triples.end()),
        shown_(by_line(model, start)),
        costs_(size_t(order_) * order_ * order_, forbidden),
        penalties_(without_functions(model)),
        functions_(model, model.functions),
        network_(network, shown_),
        patterns_(model, start),
        random_(seed) {
    for (int cell = 0; cell < model.cells(); ++cell) {
      const Triple t = model.triple_at(cell, start[cell]);
      if (model.fixed[cell] != hole) continue;
      penalties_.add(t);
      if (functions_.size())
        functions_.for_each_line(t, [&](int line, int value) { functions_.change(line, hole, value); });
    }
  }

  size_t triples() const { return triples_.size(); }
  size_t side_constraints() const { return penalties_.size() + functions_.size(); }
  int violations() const { return penalties_.violations() + functions_.violations(); }

  // The cheapest completion that the last run has met, if any.
  const std::vector<int16_t>& best_symbols() const { return best_; }
  double best_network_cost() const { return best_network_cost_; }

  // In nats: for each triple, then for each side constraint as in the walk, and for a unit of the network's
  // cost.
  void set_energies(const float* of_triples, const float* of_sides, double of_network) {
    network_scale_ = of_network;
    for (Triple t : triples_) cost(t) = *of_triples++;
    penalties_.set_weights(of_sides);
    functions_.set_scales(of_sides + penalties_.size(), 1);
  }

  // `handicap` is the energy of being improper. Each move that is refused there adds `impatience` to the
  // slack of the next, or a cold chain would stay in the first improper square that is dear to leave.
  void run(uint64_t moves, float handicap, float impatience, const Stop& stop) {
    double least = std::numeric_limits<double>::infinity();
    best_.clear();
    for (uint64_t tried = 0; tried < moves && (tried % 4096 || !stop.requested()); ++tried) {
      if (is_proper_ && energy_ < least - least_gain && !violations()) {
        least = energy_;
        best_network_cost_ = network_.cost() + patterns_.cost();
        best_.assign(shown_.begin(), shown_.begin() + order_ * order_);
      }
      if (--moves_to_swap_ < 0 && is_proper_) {
        try_swap();
        moves_to_swap_ = moves_per_swapped_cell * 2 * order_;
      }
      if (patterns_.empty()) {
        extra_slack_ = try_move(handicap) || is_proper_ ? 0 : extra_slack_ + impatience;
      } else {
        try_cycle_switch();
      }
    }
  }

 private:
  static constexpr float forbidden = std::numeric_limits<float>::infinity(), least_gain = 1e-3;
  static constexpr int moves_per_swapped_cell = 6;
  static constexpr int longest_cycle = 7;       // a longer one nearly always makes new matches
  static constexpr int tries_for_a_match = 30;  // so that most switches start at a cell which costs something

  struct Change {
    int line, value;
  };

  static Model without_functions(Model model) {
    model.functions = {};
    return model;
  }

  static std::vector<int16_t> by_line(const Model& model, Span<int16_t> square) {
    std::vector<int16_t> values(3 * square.size);
    for (int cell = 0; cell < model.cells(); ++cell) {
      const Triple t = model.triple_at(cell, square[cell]);
      const auto [own, in_column, in_row] = lines_of(t, model.order);
      values[own] = t.symbol;
      values[in_column] = t.row;
      values[in_row] = t.column;
    }
    return values;
  }

  float& cost(int r, int c, int s) { return costs_[(r * order_ + c) * order_ + s]; }
  float& cost(Triple t) { return cost(t.row, t.column, t.symbol); }
  int cell_line(int r, int c) const { return r * order_ + c; }
  int column_line(int c, int s) const { return (order_ + c) * order_ + s; }
  int row_line(int r, int s) const { return (2 * order_ + s) * order_ + r; }

  bool try_move(float handicap) {
    const uint64_t bits = random_.next();
    const Triple pivot = is_proper_ ? triples_[(bits >> 32) * triples_.size() >> 32] : pivot_;
    const int r = pivot.row, c = pivot.column, s = pivot.symbol;
    // On each line through the pivot, one entry is given up and one stays.
    int r1 = shown_[column_line(c, s)], c1 = shown_[row_line(r, s)], s1 = shown_[cell_line(r, c)];
    Triple stays = is_proper_ ? pivot : waiting_;
    if (is_proper_ && s1 == s) return false;
    if (!is_proper_) {
      const auto toss = [bits](int bit, int& one, Triple::Index& other) {
        if (bits >> bit & 1) one = std::exchange(other, one);
      };
      toss(32, r1, stays.row);
      toss(33, c1, stays.column);
      toss(34, s1, stays.symbol);
    }
    const bool closes = shown_[cell_line(r1, c1)] == s1;
    float rise = cost(r, c1, s1) + cost(r1, c, s1) + cost(r1, c1, s) + (is_proper_ ? cost(pivot) : 0);
    if (rise == forbidden) return false;
    rise -= cost(r, c, s1) + cost(r, c1, s) + cost(r1, c, s) + (closes ? cost(r1, c1, s1) : 0);

    // The far corner's lines come last.
    Change cells[]{{cell_line(r, c), stays.symbol},
                   {cell_line(r, c1), s1},
                   {cell_line(r1, c), s1},
                   {cell_line(r1, c1), s}};
    Change positions[]{{column_line(c, s), stays.row}, {row_line(r, s), stays.column},
                       {column_line(c, s1), r1},       {row_line(r, s1), c1},
                       {column_line(c1, s), r1},       {row_line(r1, s), c1},
                       {column_line(c1, s1), r},       {row_line(r1, s1), c}};
    const float slack = slack_[bits % slack_.size()] - handicap * (is_proper_ - closes) + extra_slack_;
    if (!try_changes(cells, positions, 3 + closes, rise, slack)) return false;
    is_proper_ = closes;
    pivot_ = {0, uint8_t(r1), uint8_t(c1), uint8_t(s1)};
    waiting_ = pivot;
    return true;
  }

  // Pre: the square is proper.
  void try_swap() {
    const int axis = random_.below(3), one = random_.below(order_), other = random_.below(order_);
    alongs_.resize(order_);
    std::iota(alongs_.begin(), alongs_.end(), 0);
    try_swap(axis, one, other);
  }

  void try_cycle_switch() {
    int cell = random_.below(order_ * order_);
    for (int tries = 0; tries < tries_for_a_match && !patterns_.is_in_a_match(cell); ++tries)
      cell = random_.below(order_ * order_);
    const int axis = random_.below(3), other = random_.below(order_), next_axis = (axis + 1) % 3;
    const int line = lines_of(triple_on(cell, shown_[cell], order_), order_)[axis];
    const int one = line / order_ % order_, start = line % order_;
    alongs_.clear();
    int along = start;
    do {
      if (alongs_.size() == longest_cycle) return;
      alongs_.push_back(along);
      // To where `one` has what `other` has here.
      const int value = shown_[(axis * order_ + other) * order_ + along];
      along = shown_[((next_axis + 1) % 3 * order_ + value) * order_ + one];
    } while (along != start);
    try_swap(axis, one, other);
  }

  // Two rows, columns or symbols trade their entries at the places in `alongs_`.
  void try_swap(int axis, int one, int other) {
    if (one == other) return;
    cells_.clear();
    positions_.clear();
    old_.clear();
    fresh_.clear();
    float rise = 0;
    for (const auto& [from, to] : {std::pair{one, other}, std::pair{other, one}})
      for (int along : alongs_) {
        const int line = (axis * order_ + from) * order_ + along;
        const Triple t = triple_on(line + (to - from) * order_, shown_[line], order_);
        const Triple old = old_.emplace_back(triple_on(line, shown_[line], order_));
        if (cost(t) == forbidden || cost(old) == forbidden) return;
        rise += cost(t) - cost(old);
        fresh_.push_back(t);
        const auto [cell, in_column, in_row] = lines_of(t, order_);
        cells_.push_back({cell, t.symbol});
        positions_.push_back({in_column, t.row});
        positions_.push_back({in_row, t.column});
      }
    try_changes(cells_.data(), positions_.data(), cells_.size(), rise, slack_[random_.below(slack_.size())]);
  }

  // So many cells, and twice as many other lines. `rise` is that in the triples' own costs.
  bool try_changes(Change* cells, Change* positions, int count, float rise, float slack) {
    const bool reads_positions = functions_.has_positions() || !network_.empty();
    const double network_cost = network_.cost();
    int steps = 0;
    const auto exchange_all = [&] {
      for (int at = 0; at < count; ++at) {
        steps += exchange_symbol(cells[at]);
        rise += exchange(cells[at]);
      }
      for (int at = 0; at < 2 * count && reads_positions; ++at) rise += exchange(positions[at]);
      network_.settle();
    };
    exchange_all();
    rise += network_scale_ * (network_.cost() - network_cost);
    const double spare = slack - rise - float(steps) / steps_per_nat, pattern_cost = patterns_.cost();
    if (patterns_.empty() ? spare < 0 : !patterns_.try_to_replace(old_, fresh_, spare / network_scale_)) {
      exchange_all();
      return false;
    }
    for (int at = 0; at < 2 * count && !reads_positions; ++at)
      shown_[positions[at].line] = positions[at].value;
    energy_ += rise + network_scale_ * (patterns_.cost() - pattern_cost);
    return true;
  }

  // Afterwards the change has the old value, so a second call undoes the first.
  float exchange(Change& change) {
    const int fresh = change.value, old = change.value = std::exchange(shown_[change.line], fresh);
    if (!network_.empty()) network_.set_line(change.line, fresh);
    return old != fresh && functions_.size() ? functions_.change(change.line, old, fresh) : 0;
  }

  // In the regions and knapsacks, before the cell itself.
  int exchange_symbol(Change change) {
    if (!penalties_.size() || shown_[change.line] == change.value) return 0;
    const Triple fresh = triple_on(change.line, change.value, order_);
    const int loss = penalties_.remove(fresh.with_symbol(shown_[change.line]));
    return loss + penalties_.add(fresh);
  }

  const int order_;
  const std::vector<Triple> triples_;
  std::vector<int16_t> shown_, best_;  // by line, and by cell
  std::vector<float> costs_;
  Penalties penalties_;
  CostFunctions functions_;
  TermNetwork network_;
  PatternCosts patterns_;
  double network_scale_ = 0, best_network_cost_ = 0;
  bool is_proper_ = true;
  Triple pivot_{}, waiting_{};  // the triple that counts -1, and the second entries of its lines
  float extra_slack_ = 0;
  int64_t moves_to_swap_ = 0;
  std::vector<int> alongs_;
  std::vector<Triple> old_, fresh_;
  std::vector<Change> cells_, positions_;
  double energy_ = 0;  // since the start
  const FineSlack slack_ = fine_slack();
  Random random_;
};

}  // namespace qcp
