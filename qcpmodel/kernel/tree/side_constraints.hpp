// Keeps the clauses, groups and knapsacks of side constraints in step with the domains.
#pragma once

#include <vector>

#include "learning/knapsack.hpp"
#include "tree/domains.hpp"

namespace qcp {

template <class Set>
class SideConstraints {
 public:
  explicit SideConstraints(const Model& model)
      : formula_(model.variables),
        order_(model.order),
        rows_(model.rows()),
        columns_(model.columns()),
        triples_(model.triples.begin(), model.triples.end()),
        literal_of_(size_t(model.cells()) * order_) {
    for (size_t i = 0; i < triples_.size(); ++i) literal_of_[index(triples_[i])] = literal_of(i + 1);
    Literals literals;
    const auto converted = [&](Span<int32_t> numbers) -> Literals& {
      literals.resize(numbers.size);
      std::transform(numbers.begin(), numbers.end(), literals.begin(), literal_of);
      return literals;
    };
    for (size_t i = 0; i < model.at_most_one.size(); ++i) formula_.add_group(converted(model.at_most_one[i]));
    for (size_t i = 0; i < model.clauses.size(); ++i)
      is_consistent_ &= formula_.add_clause(converted(model.clauses[i]));
    add_knapsacks(formula_, model.knapsacks, model.triples, 0);
    is_consistent_ &= add_cardinalities(formula_, model.cardinalities);
  }

  static bool needed(const Model& model) {
    const bool has_auxiliaries = size_t(model.variables) > model.triples.size;
    const bool has_sums = model.knapsacks.size() || model.cardinalities.size();
    return model.clauses.size() || model.at_most_one.size() || has_sums || has_auxiliaries;
  }

  // Reaches the joint fixpoint of the lines and the formula. False on a contradiction.
  bool propagate(Domains<Set>& domains) {
    while (is_consistent_ && domains.place_forced() && read(domains) && formula_.propagate()) {
      if (written_ == mark()) return true;
      if (!write(domains)) break;
    }
    return false;
  }

  // False if the literal is false already.
  bool set(Literal literal) { return formula_.trail.imply(literal, {}); }

  // `always` if there is none.
  Literal open_auxiliary() const {
    for (size_t variable = triples_.size() + 1; variable <= formula_.trail.variables(); ++variable)
      if (formula_.trail.is_open(literal_of(variable))) return literal_of(variable);
    return always;
  }

  size_t mark() const { return formula_.trail.size(); }

  // Pre: the marks were taken together at a fixpoint.
  void undo(size_t mark, typename Domains<Set>::Mark domains_mark) {
    formula_.shrink(mark, [](Literal) {});
    written_ = mark;
    read_ = domains_mark;
  }

 private:
  size_t index(Triple t) const {
    return ((size_t(t.layer) * rows_ + t.row) * columns_ + t.column) * order_ + t.symbol;
  }

  bool read(const Domains<Set>& domains) {
    while (read_.removed < domains.removed().size())
      if (!set(negation(literal_of_[index(domains.removed()[read_.removed++])]))) return false;
    while (read_.placed < domains.placed().size())
      if (!set(literal_of_[index(domains.placed()[read_.placed++])])) return false;
    return true;
  }

  bool write(Domains<Set>& domains) {
    while (written_ < mark()) {
      const Literal literal = formula_.trail[written_++];
      if (variable_of(literal) > triples_.size()) continue;
      const Triple triple = triples_[variable_of(literal) - 1];
      if (literal == literal_of_[index(triple)])
        domains.force(triple);
      else if (domains.alive(triple) && !domains.remove(triple))
        return false;
    }
    return true;
  }

  Formula formula_;
  const int order_, rows_, columns_;
  std::vector<Triple> triples_;
  Literals literal_of_;
  typename Domains<Set>::Mark read_{0, 0};
  size_t written_ = 1;  // the trail starts with `always`
  bool is_consistent_ = true;
};

}  // namespace qcp
