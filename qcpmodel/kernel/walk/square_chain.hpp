// A Metropolis chain on whole Latin squares, by Jacobson and Matthews' moves.
//
// A move changes eight triples, the corners of a box in the incidence cube:
//
//            c    c1                c    c1
//       r    s1   s            r    s    s1
//       r1   s    x     ->     r1   s1   x + s - s1
//
// Unless x is s1, the square is then improper: its far corner counts -1, and each of the three lines through
// that has a second entry, which waits. The next move starts there. Rules see only the entries that are shown.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "stop.hpp"
#include "walk/penalties.hpp"

namespace qcp {

class SquareChain {
 public:
  // Pre: `start` is a Latin square of the model's fixed cells and triples, of which there is one at least.
  SquareChain(const Model& model, uint64_t seed, Span<int16_t> start)
      : order_(model.order),
        triples_(model.triples.begin(), model.triples.end()),
        shown_(3 * order_ * order_),
        costs_(size_t(order_) * order_ * order_, forbidden),
        penalties_(without_functions(model)),
        functions_(model),
        random_(seed) {
    for (int cell = 0; cell < model.cells(); ++cell) {
      const Triple t = model.triple_at(cell, start[cell]);
      const auto [own, in_column, in_row] = lines_of(t, order_);
      shown_[own] = t.symbol, shown_[in_column] = t.row, shown_[in_row] = t.column;
      if (model.fixed[cell] != hole) continue;
      penalties_.add(t);
      if (functions_.size()) functions_.for_each_line(t, [&](int line, int at) { functions_.change(line, hole, at); });
    }
    for (size_t at = 0; at < slack_.size(); ++at) slack_[at] = -std::log((at + 0.5) / slack_.size());
  }

  size_t triples() const { return triples_.size(); }
  size_t side_constraints() const { return penalties_.size() + functions_.size(); }
  int violations() const { return penalties_.violations() + functions_.violations(); }

  // The cheapest completion that the last run has met, if any.
  const std::vector<int16_t>& best_symbols() const { return best_; }

  // In nats: for each triple, then for each side constraint as in the walk.
  void set_energies(const float* of_triples, const float* of_sides) {
    for (Triple t : triples_) cost(t.row, t.column, t.symbol) = *of_triples++;
    penalties_.set_weights(of_sides);
    functions_.set_scales(of_sides + penalties_.size(), 1);
  }

  // `handicap` is the energy of being improper. Each move that is refused there adds `impatience` to the slack
  // of the next, or a cold chain would stay in the first improper square that is dear to leave.
  void run(uint64_t moves, float handicap, float impatience, const Stop& stop) {
    least_ = std::numeric_limits<double>::infinity(), best_.clear();
    for (uint64_t tried = 0; tried < moves && (tried % 4096 || !stop.requested()); ++tried) {
      if (is_proper_ && energy_ < least_ - least_gain && !violations())
        least_ = energy_, best_.assign(shown_.begin(), shown_.begin() + order_ * order_);
      extra_slack_ = try_move(handicap) || is_proper_ ? 0 : extra_slack_ + impatience;
    }
  }

 private:
  static constexpr float forbidden = std::numeric_limits<float>::infinity(), least_gain = 1e-3;

  struct Change {
    int line, value;
  };

  static Model without_functions(Model model) { return model.functions = {}, model; }

  float& cost(int r, int c, int s) { return costs_[(r * order_ + c) * order_ + s]; }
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
      const auto toss = [bits](int bit, int& one, uint8_t& other) {
        const int difference = -int(bits >> bit & 1) & (one ^ other);
        one ^= difference, other ^= difference;
      };
      toss(32, r1, stays.row), toss(33, c1, stays.column), toss(34, s1, stays.symbol);
    }
    const bool closes = shown_[cell_line(r1, c1)] == s1;
    float rise = cost(r, c1, s1) + cost(r1, c, s1) + cost(r1, c1, s) + (is_proper_ ? cost(r, c, s) : 0);
    if (rise == forbidden) return false;
    rise -= cost(r, c, s1) + cost(r, c1, s) + cost(r1, c, s) + (closes ? cost(r1, c1, s1) : 0);
    const float slack = slack_[bits % slack_.size()] - handicap * (is_proper_ - closes) + extra_slack_;
    if (!side_constraints() && rise > slack) return false;

    // The cells come first, and the far corner's lines last.
    std::array<Change, 4> cells{{{cell_line(r, c), stays.symbol}, {cell_line(r, c1), s1}, {cell_line(r1, c), s1}, {cell_line(r1, c1), s}}};
    std::array<Change, 4> rows{{{column_line(c, s), stays.row}, {column_line(c, s1), r1}, {column_line(c1, s), r1}, {column_line(c1, s1), r}}};
    std::array<Change, 4> columns{{{row_line(r, s), stays.column}, {row_line(r, s1), c1}, {row_line(r1, s), c1}, {row_line(r1, s1), c}}};
    const int count = 3 + closes;
    int steps = 0;
    const auto swap_cells = [&] {
      for (int at = 0; at < count; ++at) steps += swap_cell(cells[at], rise);
    };
    const auto swap_positions = [&] {
      for (int at = 0; at < count; ++at) rise += swap_line(rows[at]) + swap_line(columns[at]);
    };
    swap_cells();
    if (functions_.has_positions()) swap_positions();
    if (rise + float(steps) / steps_per_nat > slack) {
      swap_cells();
      if (functions_.has_positions()) swap_positions();
      return false;
    }
    if (!functions_.has_positions())
      for (int at = 0; at < count; ++at)
        shown_[rows[at].line] = rows[at].value, shown_[columns[at].line] = columns[at].value;
    energy_ += rise, is_proper_ = closes;
    pivot_ = {0, uint8_t(r1), uint8_t(c1), uint8_t(s1)}, waiting_ = pivot;
    return true;
  }

  // Afterwards the change has the old value, so a second call undoes the first.
  float swap_line(Change& change) {
    const int old = std::exchange(shown_[change.line], change.value), fresh = std::exchange(change.value, old);
    return old != fresh && functions_.size() ? functions_.change(change.line, old, fresh) : 0;
  }

  int swap_cell(Change& change, float& rise) {
    const int fresh = change.value;
    rise += swap_line(change);
    if (!penalties_.size() || fresh == change.value) return 0;
    const Triple t = triple_on(change.line, fresh, order_);
    const int loss = penalties_.remove(t.with_symbol(change.value));
    return loss + penalties_.add(t);
  }

  const int order_;
  const std::vector<Triple> triples_;
  std::vector<int16_t> shown_, best_;  // by line
  std::vector<float> costs_;
  Penalties penalties_;
  CostFunctions functions_;
  bool is_proper_ = true;
  float extra_slack_ = 0;
  Triple pivot_{}, waiting_{};  // the triple that counts -1, and the second entries of its lines
  double energy_ = 0, least_ = 0;  // only their difference counts
  std::array<float, 1 << 12> slack_;
  Random random_;
};

}  // namespace qcp
