// What the matches of some patterns cost in a whole square, kept up to date by joins.
#pragma once

#include <limits>
#include <vector>

#include "joins.hpp"

namespace qcp {

class PatternCosts {
 public:
  using Triples = std::vector<Triple>;

  PatternCosts(const Model& model, Span<int16_t> square)
      : order_(model.order), joins_(model.joins, order_), through_(square.size) {
    Triples all;
    for (int cell = 0; cell < model.cells() && !empty(); ++cell)
      all.push_back(model.triple_at(cell, square[cell]));
    weights_.assign(model.join_weights.begin(), model.join_weights.end());
    cost_ = add(all, unlimited, +1);
  }

  bool empty() const { return joins_.all().empty(); }
  double cost() const { return cost_; }
  bool is_in_a_match(int cell) const { return through_[cell] > 0; }

  // Makes the change if it raises the cost by at most the allowance. Pre: both lists cover the same lines.
  bool try_to_replace(const Triples& old, const Triples& fresh, double allowance) {
    // Most changes make more new matches than the old triples are in, which soon shows.
    double limit = allowance;
    for (Triple triple : old) limit += through_[cell_of(triple)];
    const double gained = add(fresh, limit, 0);
    if (gained > limit) {
      for (Triple triple : old) joins_.add(triple);
      return false;
    }
    const double rise = gained - add(old, unlimited, 0);
    if (rise > allowance) return false;
    add(old, unlimited, -1);
    add(fresh, unlimited, +1);
    cost_ += rise;
    return true;
  }

 private:
  static constexpr double unlimited = std::numeric_limits<double>::infinity();

  int cell_of(Triple triple) const { return triple.row * order_ + triple.column; }

  // Returns the cost of the matches that need one of these triples, but stops once that is above the limit.
  // With a sign, it also books them on their cells.
  double add(const Triples& triples, double limit, int sign) {
    for (Triple triple : triples) joins_.erase(triple);
    double total = 0;
    for (auto triple = triples.begin(); triple != triples.end() && total <= limit; ++triple) {
      joins_.add(*triple);
      for (const Joins::Join& join : joins_.all()) {
        const Span<uint8_t*> matches = joins_.matches(join, *triple);
        const double weight = weights_[join.meaning.x];
        if ((total += weight * matches.size) > limit) break;
        for (size_t at = 0; sign && at < matches.size; ++at)
          for (const Joins::Step cell : join.lines)
            through_[matches[at][cell.x] * order_ + matches[at][cell.y]] += sign * weight;
      }
    }
    return total;
  }

  const int order_;
  Joins joins_;
  std::vector<double> weights_;
  std::vector<double> through_;  // by cell: the cost of the matches that it is in
  double cost_;
};

}  // namespace qcp
