// A Metropolis chain on whole tables. Quotas and rules may be broken on the way, at a price.
//
// A move starts at one cell. It gives that cell a new symbol, or exchanges it with another of its column
// or its row, which keeps that line's quotas. It may do the same along a run of cells, such as some days of
// two people. Or it exchanges further cells of the same two lines until those meet their quotas again:
//
//     A B C A        B A C A       a chain between two rows: the first exchange gives the upper row a B
//     B A A C   ->   A B A C       too many, and the second takes one back
#pragma once

#include <limits>
#include <vector>

#include "walk/penalties.hpp"
#include "walk/term_network.hpp"

namespace qcp {

// The model has the other rules.
struct TableEnergy {
  Quotas quotas;
  Network rules;  // its cost is how far they are from holding
  Span<double> of_triples;
  Functions wishes;
  Network costs;
};

class TableChain {
 public:
  enum Partner { symbol, other_row, other_column, partners };
  enum Reach { one_cell, run_across, run_down, chain, reaches };
  static constexpr size_t kinds = size_t{partners} * reaches;

  // Pre: `start` has only fixed cells and triples of the model, which has no regions and reads only cells.
  TableChain(const Model& model, const TableEnergy& energy, uint64_t seed, Span<int16_t> start)
      : order_(model.order),
        height_(model.height),
        width_(model.width),
        side_(model.side()),
        symbols_(start.begin(), start.end()),
        costs_(start.size * order_, forbidden),
        penalties_(model),
        wishes_(model, energy.wishes),
        large_rules_(energy.rules, by_line()),
        large_costs_(energy.costs, by_line()),
        random_(seed) {
    for (size_t at = 0; at < model.triples.size; ++at) cost(model.triples[at]) = energy.of_triples[at];
    for (size_t at = 0; at < energy.quotas.low.size; ++at) {
      tallies_.push_back({0, energy.quotas.low[at], energy.quotas.high[at], 0});
      off_quota_ += tallies_.back().distance();
    }
    for (int cell = 0; cell < model.cells(); ++cell) {
      const Triple t = model.triple_at(cell, start[cell]);
      tally(t, +1);
      if (model.fixed[cell] != hole) continue;
      open_.push_back(t);
      penalties_.add(t);
      cost_ += cost(t);
      if (wishes_.size()) wishes_.change(line_of(t), hole, t.symbol);
    }
    for (size_t at = 0; at < wishes_.size(); ++at) cost_ += energy.wishes.weights[at] * wishes_.value(at);
    cost_ += large_costs_.cost();
    note_best();
  }

  // Each quota, each of the model's rules as in the walk, and the large rules as one.
  size_t constraints() const { return tallies_.size() + penalties_.size() + 1; }

  // The cheapest completion that it has met, if any.
  const std::vector<int16_t>& best_symbols() const { return best_; }
  double best_cost() const { return best_cost_; }

  // Returns 1 for each constraint that is broken. Until the next survey, many moves start at their cells,
  // and at those that cost something.
  std::vector<int32_t> survey() {
    std::vector<int32_t> is_broken(constraints());
    culprits_.clear();
    for (size_t at = 0; at < tallies_.size(); ++at) is_broken[at] = tallies_[at].distance() > 0;
    for (size_t at = 0; at < open_.size() && off_quota_; ++at)
      if (const auto [in_row, in_column] = tallies_of(now(open_[at]));
          in_row->is_over() || in_column->is_over())
        culprits_.push_back(open_[at]);
    penalties_.survey(&is_broken[tallies_.size()]);
    const auto holds = [&](Triple t) { return now(t).symbol == t.symbol; };
    for (int tries = culprits_per_violation * std::min<int>(penalties_.violations(), open_.size()); tries--;)
      if (Triple culprit{}; penalties_.find_culprit(culprit, random_, holds)) culprits_.push_back(culprit);
    dear_.clear();
    std::copy_if(open_.begin(), open_.end(), std::back_inserter(dear_),
                 [&](Triple t) { return cost(now(t)); });
    for (size_t at = 0; at < wishes_.size(); ++at)
      if (const std::vector<int>& lines = wishes_.open_lines(at); wishes_.value(at) && !lines.empty())
        dear_.push_back(triple_on(lines[random_.below(lines.size())], 0, side_));
    is_broken.back() = large_rules_.cost() > 0;
    return is_broken;
  }

  // Spends so much `work` on each kind of move, and returns how many of each it made. A broken constraint has
  // its `nats`, and each unit of cost has the `coldness`.
  std::vector<int32_t> run(Span<int32_t> work, Span<float> nats, double coldness) {
    set_nats(nats.items);
    std::vector<int32_t> made(kinds);
    for (size_t kind = 0; kind < kinds; ++kind)
      for (work_left_ = work[kind]; work_left_ > 0; work_left_ -= work_per_move) {
        const size_t culprits = std::min(cells_per_culprit * culprits_.size(), open_.size());
        // A kind of move that is seldom made may be the only one that mends a rule.
        if (random_.below(2 * open_.size()) < culprits)
          try_move(culprits_, random_.below(kinds), coldness);
        else
          made[kind] += try_move(dear_.empty() || random_.below(2) ? open_ : dear_, kind, coldness);
      }
    return made;
  }

  // For uniform draws: moves that are as likely as their reverse, with the same `nats` for all that is
  // broken. It stops after so many `moves`, or once `lag` of them have ended at a completion, and returns
  // what is left of the lag. Pre: there are no costs.
  uint64_t wander(uint64_t lag, uint64_t moves, float nats) {
    const std::vector<float> weights(constraints(), nats);
    set_nats(weights.data());
    for (; lag && moves; --moves, lag -= is_completion()) {
      changes_.clear();
      const float rise = propose_reversibly(open_[random_.below(open_.size())]);
      const bool is_lost = off_quota_ > most_off_quota || rise == forbidden;
      decide(is_lost ? -forbidden : -std::log1p(-random_.fraction()) - rise, 0, !is_lost);
    }
    return lag;
  }

  const std::vector<int16_t>& symbols() const { return symbols_; }

 private:
  static constexpr double forbidden = std::numeric_limits<double>::infinity(), hopeless_nats = 6;
  static constexpr int longest_run = 7, culprits_per_violation = 4, cells_per_culprit = 16;
  static constexpr int most_off_quota = 12;  // while it wanders; from further off it might never return
  static constexpr int work_per_move = 4, work_per_change = 4;  // one unit is a step along a chain

  struct Tally {
    int held, low, high;
    float nats;

    int distance() const { return std::max({0, low - held, held - high}); }
    bool is_over() const { return held > high; }
    bool is_short() const { return held < low; }
  };
  struct Change {
    Triple old;
    int symbol;
  };

  int line_of(Triple t) const { return lines_of(t, side_)[0]; }
  Triple now(Triple place) const { return place.with_symbol(symbols_[place.row * width_ + place.column]); }
  // `axis` is 0 along a row, and 1 along a column.
  Triple along(Triple t, int axis, int place) const {
    return now(axis ? t.with_row(place) : t.with_column(place));
  }
  double& cost(Triple t) { return costs_[(t.row * width_ + t.column) * order_ + t.symbol]; }
  std::array<Tally*, 2> tallies_of(Triple t) {
    return {&tallies_[t.row * order_ + t.symbol], &tallies_[(height_ + t.column) * order_ + t.symbol]};
  }

  std::vector<int16_t> by_line() const {
    std::vector<int16_t> values(side_ * side_);
    for (int row = 0; row < height_; ++row)
      std::copy_n(&symbols_[row * width_], width_, &values[row * side_]);
    return values;
  }

  void set_nats(const float* nats) {
    for (size_t at = 0; at < tallies_.size(); ++at) tallies_[at].nats = nats[at];
    penalties_.set_weights(nats + tallies_.size());
    large_rule_nats_ = nats[constraints() - 1];
  }

  bool try_move(const std::vector<Triple>& starts, size_t kind, double coldness) {
    changes_.clear();
    const Triple start = starts[random_.below(starts.size())];
    const float rise = propose(start, Partner(kind / reaches), Reach(kind % reaches));
    const double slack = slack_[random_.below(slack_.size())] - rise;
    return !changes_.empty() && decide(slack, coldness, &starts == &culprits_);
  }

  Triple partner_of(Triple t, Partner partner) {
    return partner == other_row ? t.with_row(random_.below(height_)) : t.with_column(random_.below(width_));
  }

  // This and the next five change the symbols and the tallies, and return what the quotas lose in nats.
  float propose(Triple one, Partner partner, Reach reach) {
    const Triple other = partner_of(one, partner);
    const int fresh = random_.below(order_);
    const int length = reach == run_across || reach == run_down ? 2 + random_.below(longest_run - 1) : 1;
    const int first = -int(random_.below(length));
    const auto moved = [&](Triple t, int by) {
      return reach == run_down ? t.with_row(t.row + by) : t.with_column(t.column + by);
    };
    // A step before the first line wraps round to beyond the last.
    const auto is_inside = [&](Triple t) { return t.row < height_ && t.column < width_; };
    float rise = 0;
    for (int step = first; step < first + length; ++step) {
      const Triple a = moved(one, step), b = moved(other, step);
      if (!is_inside(a)) continue;
      if (partner == symbol && fresh != now(a).symbol && cost(a.with_symbol(fresh)) != forbidden)
        rise += set(now(a), fresh);
      if (partner != symbol && is_inside(b) && can_exchange(now(a), now(b))) rise += exchange(now(a), now(b));
    }
    return reach == chain && partner != symbol ? rise + follow_chain(one, other, partner == other_column)
                                               : rise;
  }

  // A new symbol for one cell, one exchange, or a cycle of them.
  float propose_reversibly(Triple one) {
    const Partner partner = Partner(random_.below(partners));
    if (partner == symbol || random_.below(2)) return propose(one, partner, one_cell);
    return follow_cycle(one, partner_of(one, partner), partner == other_column);
  }

  // Each exchange takes a random copy of the symbol that the last one brought, until the first comes back.
  // That leaves each symbol as many copies to choose from, so the way back is as likely.
  float follow_cycle(Triple one, Triple other, int axis) {
    const int first = now(one).symbol;
    is_exchanged_.assign(axis ? height_ : width_, false);
    if (!can_exchange(now(one), now(other))) return 0;
    for (float rise = 0;;) {
      rise += exchange(now(one), now(other));
      is_exchanged_[axis ? one.row : one.column] = true;
      const int brought = now(one).symbol;
      if (brought == first) return rise;
      int copies = 0, next = 0;
      for (size_t place = 0; place < is_exchanged_.size(); ++place)
        if (const Triple a = along(one, axis, place); a.symbol == brought && !is_exchanged_[place])
          if (can_exchange(a, along(other, axis, place)) && !random_.below(++copies)) next = place;
      if (!copies) return forbidden;
      one = along(one, axis, next);
      other = along(other, axis, next);
    }
  }

  float follow_chain(Triple one, Triple other, int axis) {
    const int length = axis ? height_ : width_;
    const auto must_go = [&](Triple from, Triple to) {
      return tallies_of(from)[axis]->is_over() || tallies_of(to.with_symbol(from.symbol))[axis]->is_short();
    };
    float rise = 0;
    is_exchanged_.assign(length, false);
    is_exchanged_[axis ? one.row : one.column] = true;
    int place = random_.below(length);
    for (int left = changes_.empty() ? 0 : length; left--; --work_left_) {
      place = place + 1 == length ? 0 : place + 1;
      const Triple a = along(one, axis, place), b = along(other, axis, place);
      if (is_exchanged_[place] || !(must_go(a, b) || must_go(b, a)) || !can_exchange(a, b)) continue;
      is_exchanged_[place] = true;
      rise += exchange(a, b);
      left = length;
    }
    return rise;
  }

  float exchange(Triple a, Triple b) {
    const float rise = set(a, b.symbol);
    return rise + set(b, a.symbol);
  }

  float set(Triple old, int fresh) {
    changes_.push_back({old, fresh});
    symbols_[old.row * width_ + old.column] = fresh;
    const float rise = tally(old, -1);
    return rise + tally(old.with_symbol(fresh), +1);
  }

  bool can_exchange(Triple a, Triple b) {
    return a.symbol != b.symbol && cost(a.with_symbol(b.symbol)) + cost(b.with_symbol(a.symbol)) != forbidden;
  }

  float tally(Triple t, int change) {
    float rise = 0;
    for (Tally* own : tallies_of(t)) {
      const int before = own->distance();
      own->held += change;
      off_quota_ += own->distance() - before;
      rise += own->nats * (own->distance() - before);
    }
    return rise;
  }

  // Keeps the changes if they lose at most `slack` nats. It gives up early where the rest could hardly pay.
  bool decide(double slack, double coldness, bool mends) {
    const bool reads_rules = mends || slack > -hopeless_nats;
    slack -= reads_rules ? change_rules(true) : 0;
    const bool reads_costs = slack > -hopeless_nats;
    const double rise = reads_costs ? change_costs(true) : 0;
    work_left_ -= work_per_change * changes_.size() * (1 + reads_rules + reads_costs);
    if (reads_costs && coldness * rise <= slack) {
      cost_ += rise;
      note_best();
      return true;
    }
    std::reverse(changes_.begin(), changes_.end());
    if (reads_rules) change_rules(false);
    if (reads_costs) change_costs(false);
    for (const auto& [old, fresh] : changes_) {
      symbols_[old.row * width_ + old.column] = old.symbol;
      tally(old.with_symbol(fresh), -1);
      tally(old, +1);
    }
    return false;
  }

  // These two follow the changes forwards or backwards, and return the rise in nats and in cost.
  double change_rules(bool forwards) {
    double steps = 0;
    const double broken = large_rules_.cost();
    for (const auto& [old, fresh] : changes_) {
      steps += penalties_.replace(forwards ? old : old.with_symbol(fresh), forwards ? fresh : old.symbol);
      if (!large_rules_.empty()) large_rules_.set_line(line_of(old), forwards ? fresh : old.symbol);
    }
    large_rules_.settle();
    return steps / steps_per_nat + large_rule_nats_ * (large_rules_.cost() - broken);
  }

  double change_costs(bool forwards) {
    double rise = -large_costs_.cost();
    for (const auto& [old, fresh] : changes_) {
      const int from = forwards ? old.symbol : fresh, to = forwards ? fresh : old.symbol;
      rise += cost(old.with_symbol(to)) - cost(old.with_symbol(from));
      if (wishes_.size()) rise += wishes_.change(line_of(old), from, to);
      if (!large_costs_.empty()) large_costs_.set_line(line_of(old), to);
    }
    large_costs_.settle();
    return rise + large_costs_.cost();
  }

  bool is_completion() const { return !off_quota_ && !penalties_.violations() && !large_rules_.cost(); }

  void note_best() {
    if (cost_ >= best_cost_ || !is_completion()) return;
    best_cost_ = cost_;
    best_ = symbols_;
  }

  const int order_, height_, width_, side_;
  std::vector<int16_t> symbols_, best_;
  std::vector<double> costs_;  // by cell and symbol
  std::vector<Tally> tallies_;
  Penalties penalties_;
  CostFunctions wishes_;
  TermNetwork large_rules_, large_costs_;
  std::vector<Triple> open_, culprits_, dear_;  // their symbols mean nothing
  std::vector<Change> changes_;
  std::vector<uint8_t> is_exchanged_;
  int off_quota_ = 0;
  double cost_ = 0, best_cost_ = forbidden, large_rule_nats_ = 0;
  int work_left_ = 0;
  const FineSlack slack_ = fine_slack();
  Random random_;
};

}  // namespace qcp
