// Keeps the clauses and groups of side constraints in step with the domains.
#pragma once

#include <vector>

#include "tree/clauses.hpp"
#include "tree/domains.hpp"

namespace qcp {

template <class Set>
class SideConstraints {
 public:
  explicit SideConstraints(const Model& model)
      : clauses_(model),
        order_(model.order),
        variables_(model.variables),
        triples_(model.triples.begin(), model.triples.end()),
        variable_of_(size_t(model.cells()) * order_) {
    for (size_t i = 0; i < triples_.size(); ++i) variable_of_[index(triples_[i])] = i + 1;
  }

  static bool needed(const Model& model) {
    return model.clauses.size() || model.at_most_one.size() || size_t(model.variables) > model.triples.size;
  }

  Clauses& clauses() { return clauses_; }

  // Reaches the joint fixpoint of lines and clauses. False on a contradiction.
  bool propagate(Domains<Set>& domains) {
    while (true) {
      if (!domains.place_forced() || !read(domains)) return false;
      if (written_ == clauses_.trail().size()) return true;
      if (!clauses_.propagate() || !write(domains)) return false;
    }
  }

  // 0 if there is none.
  int open_auxiliary() const {
    for (int variable = triples_.size() + 1; variable <= variables_; ++variable)
      if (!clauses_.is_true(variable) && !clauses_.is_true(-variable)) return variable;
    return 0;
  }

  size_t mark() const { return clauses_.trail().size(); }

  // Pre: the marks were taken together at a fixpoint.
  void undo(size_t mark, typename Domains<Set>::Mark domains_mark) {
    clauses_.undo(mark);
    written_ = mark;
    read_ = domains_mark;
  }

 private:
  size_t index(Triple t) const {
    return ((size_t(t.layer) * order_ + t.row) * order_ + t.column) * order_ + t.symbol;
  }

  bool read(const Domains<Set>& domains) {
    while (read_.removed < domains.removed().size())
      if (!clauses_.set(-variable_of_[index(domains.removed()[read_.removed++])])) return false;
    while (read_.placed < domains.placed().size())
      if (!clauses_.set(variable_of_[index(domains.placed()[read_.placed++])])) return false;
    return true;
  }

  bool write(Domains<Set>& domains) {
    while (written_ < clauses_.trail().size()) {
      const int literal = clauses_.trail()[written_++];
      if (size_t(std::abs(literal)) > triples_.size()) continue;
      const Triple triple = triples_[std::abs(literal) - 1];
      if (literal > 0)
        domains.force(triple);
      else if (domains.alive(triple) && !domains.remove(triple))
        return false;
    }
    return true;
  }

  Clauses clauses_;
  const int order_, variables_;
  std::vector<Triple> triples_;
  std::vector<int> variable_of_;
  typename Domains<Set>::Mark read_{0, 0};
  size_t written_ = 0;
};

}  // namespace qcp
