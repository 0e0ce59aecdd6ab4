// Propagates laws without storing any of their cases: each new triple is joined with those before it.
//
// Where all but two neighbouring products of an equation are known, the lines of those two must have the same
// value. Lines that are tied in this way form a ring, and lose their values together.
#pragma once

#include <numeric>
#include <vector>

#include "joins.hpp"
#include "tree/domains.hpp"

namespace qcp {

template <class Set>
class Laws {
 public:
  struct Mark {
    size_t joined, ties;
  };

  Laws(const Model& model, const Domains<Set>& domains)
      : stop_(*model.stop),
        order_(model.order),
        joins_(model.joins, order_),
        next_(3 * model.cells()),
        sizes_(next_.size(), 1) {
    for (int cell = 0; cell < model.cells(); ++cell)
      if (model.fixed[cell] != hole) triples_.push_back(model.triple_at(cell, model.fixed[cell]));
    givens_ = triples_.size();
    std::iota(next_.begin(), next_.end(), 0);
    rings_ = next_;
    for (int line = 0; line < 3 * model.cells(); ++line) {
      const Triple t = triple_on(line, 0, order_);
      const int numbers[]{line, domains.column_line(t), domains.row_line(t)}, axis = line / model.cells();
      lines_.push_back({t, axis, numbers[axis]});
    }
  }

  uint64_t work() const { return work_per_join_step * joins_.work(); }
  int tied_to(int line) const { return sizes_[rings_[line]]; }

  bool is_behind(const Domains<Set>& domains) const {
    return passed_on_ < domains.removed().size() || joined_ < givens_ + domains.placed().size();
  }

  // Passes removals on, or else joins one more triple. False on a contradiction, or after a stop.
  // Pre: is_behind().
  bool advance(Domains<Set>& domains) {
    if (passed_on_ == domains.removed().size()) return !stop_.requested() && join_next(domains);
    while (passed_on_ < domains.removed().size()) {
      const Triple t = domains.removed()[passed_on_++];
      const auto [cell, in_column, in_row] = lines_of(t, order_);
      if (next_[cell] != cell && !remove(domains, next_[cell], t.symbol)) return false;
      if (next_[in_column] != in_column && !remove(domains, next_[in_column], t.row)) return false;
      if (next_[in_row] != in_row && !remove(domains, next_[in_row], t.column)) return false;
    }
    return true;
  }

  // False if the square is full, and lacks a required pattern.
  bool may_have_witnesses(const Domains<Set>& domains) {
    if (domains.open_cells().size) return true;
    for (const Joins::Join& join : joins_.all()) {
      const auto is_in_a_match = [&](Triple triple) { return joins_.matches(join, triple).size > 0; };
      if (join.meaning.operation != Joins::witness) continue;
      if (std::none_of(triples_.begin(), triples_.end(), is_in_a_match)) return false;
    }
    return true;
  }

  Mark mark() const { return {joined_, ties_.size()}; }

  void undo(Mark mark, size_t removed) {
    passed_on_ = removed;
    for (; joined_ > mark.joined; triples_.pop_back()) joins_.erase(triples_[--joined_]);
    for (; ties_.size() > mark.ties; ties_.pop_back()) {
      const auto [one, other, smaller] = ties_.back();
      std::swap(next_[one], next_[other]);
      sizes_[rings_[one]] -= sizes_[smaller];
      rename(smaller, smaller);
    }
  }

 private:
  static constexpr int work_per_join_step = 3;  // with the removals that follow

  struct Line {
    Triple first;
    int axis, number;  // in Domains
  };

  bool join_next(Domains<Set>& domains) {
    if (joined_ == triples_.size()) triples_.push_back(domains.placed()[joined_ - givens_]);
    const Triple fresh = triples_[joined_++];
    joins_.add(fresh);
    for (const Joins::Join& join : joins_.all()) {
      const auto [meaning, x, y, z] = join.meaning;
      if (meaning == Joins::witness) continue;
      for (const uint8_t* match : joins_.matches(join, fresh)) {
        const auto line = [&](Joins::Step at) {
          return (at.operation * order_ + match[at.x]) * order_ + match[at.y];
        };
        const bool holds = meaning == Joins::tie ? tie(domains, line(join.lines[0]), line(join.lines[1]))
                                                 : remove(domains, match[x] * order_ + match[y], match[z]);
        if (!holds) return false;
      }
    }
    return true;
  }

  const Set& values(const Domains<Set>& domains, int line) const { return domains.line(lines_[line].number); }

  bool remove(Domains<Set>& domains, int line, int value) const {
    const auto& [first, axis, number] = lines_[line];
    if (!domains.line(number).has(value)) return true;
    return domains.remove(axis == 0   ? first.with_symbol(value)
                          : axis == 1 ? first.with_row(value)
                                      : first.with_column(value));
  }

  bool tie(Domains<Set>& domains, int one, int other) {
    int smaller = rings_[one], larger = rings_[other];
    if (smaller == larger) return true;
    const Set common = values(domains, one) & values(domains, other);
    if (common.empty()) return false;
    if (common.size() == 1) return keep_only(domains, one, common) && keep_only(domains, other, common);
    if (sizes_[smaller] > sizes_[larger]) std::swap(smaller, larger);
    rename(smaller, larger);
    sizes_[larger] += sizes_[smaller];
    std::swap(next_[one], next_[other]);
    ties_.push_back({one, other, smaller});
    return keep_only(domains, next_[one], common) && keep_only(domains, next_[other], common);
  }

  bool keep_only(Domains<Set>& domains, int line, Set kept) const {
    for (Set rest = values(domains, line) - kept; !rest.empty();)
      if (!remove(domains, line, rest.pop())) return false;
    return true;
  }

  void rename(int member, int ring) {
    rings_[member] = ring;
    for (int line = next_[member]; line != member; line = next_[line]) rings_[line] = ring;
  }

  const Stop& stop_;
  const int order_;
  Joins joins_;
  std::vector<Triple> triples_;  // the givens, and then those that are placed
  size_t givens_, joined_ = 0, passed_on_ = 0;
  // By line, as model.hpp numbers them. A ring is named after one of its lines.
  std::vector<int> next_, rings_, sizes_;
  std::vector<Line> lines_;
  std::vector<std::array<int, 3>> ties_;  // two lines, and the name of the ring that ended
};

}  // namespace qcp
