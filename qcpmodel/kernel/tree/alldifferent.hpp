// Régin's domain-consistent filter (AAAI 1994), for as many variables as values.
#pragma once

#include <array>
#include <vector>

#include "tree/domains.hpp"

namespace qcp {

// What the values of an alldifferent are: symbols for cells, columns in the symbol view.
enum class Values { symbols, columns };

template <class Set>
class AllDifferent {
 public:
  explicit AllDifferent(Values values) : values_(values) {}

  // A variable is a line; `place` gives the coordinates that its triples share.
  void add_variable(int line, Triple place) { variables_.push_back({line, place, 0}); }

  // Removes each triple that is in no perfect matching. False if there is no perfect matching.
  // Pre: forced triples are placed, so no open variable has the value of a closed one.
  bool filter(Domains<Set>& domains) {
    Graph graph;
    std::array<Variable*, Set::capacity> open;
    int open_count = 0;
    for (Variable& variable : variables_) {
      open[open_count] = &variable;
      open_count += domains.line(variable.line).size() > 1;
    }
    // With fewer, a Hall set or its complement is a single, which the lines have dealt with.
    if (open_count < 4) return true;

    // The matching is not trailed: whatever is still valid of the last one is the start of this one.
    int unmatched = 0;
    for (int i = 0; i < open_count; ++i) {
      Variable* variable = open[i];
      if ((domains.line(variable->line) - graph.matched).has(variable->value))
        match(graph, *variable, variable->value);
      else
        open[unmatched++] = variable;
    }
    for (int i = 0; i < unmatched; ++i) {
      Set visited;
      if (!augment(graph, domains, *open[i], visited)) return false;
    }
    return remove_edges_between_components(graph, domains);
  }

 private:
  struct Variable {
    int line;
    Triple place;
    int value;  // in the matching
  };

  // Nodes are the matched values; a value leads to the whole domain of its owner.
  struct Graph {
    Set matched;
    std::array<Variable*, Set::capacity> owner;

    const Set& successors(const Domains<Set>& domains, int value) const {
      return domains.line(owner[value]->line);
    }
  };

  static void match(Graph& graph, Variable& variable, int value) {
    variable.value = value;
    graph.owner[value] = &variable;
    graph.matched.add(value);
  }

  static bool augment(Graph& graph, const Domains<Set>& domains, Variable& variable, Set& visited) {
    const Set domain = domains.line(variable.line);
    if (const Set free = domain - graph.matched; !free.empty()) {
      match(graph, variable, free.first());
      return true;
    }
    Set untried = domain - visited;
    visited = visited | untried;
    while (!untried.empty()) {
      const int value = untried.pop();
      if (augment(graph, domains, *graph.owner[value], visited)) {
        match(graph, variable, value);
        return true;
      }
    }
    return false;
  }

  // The strongly connected component of the least value in `within`.
  static Set component(const Graph& graph, const Domains<Set>& domains, Set within) {
    const Set root = Set::of(within.first());
    Set unreached = within - root;
    for (Set frontier = root; !frontier.empty() && !unreached.empty();) {
      const Set found = graph.successors(domains, frontier.pop()) & unreached;
      unreached = unreached - found;
      frontier = frontier | found;
    }
    const Set reached = within - unreached;
    Set returning = root;
    for (Set before; !(returning - before).empty();) {
      before = returning;
      for (Set rest = reached - returning; !rest.empty();) {
        const int value = rest.pop();
        returning.add_if(!(graph.successors(domains, value) & returning).empty(), value);
      }
    }
    return returning;
  }

  bool remove_edges_between_components(const Graph& graph, Domains<Set>& domains) const {
    for (Set rest = graph.matched; !rest.empty();) {
      const Set inside = component(graph, domains, rest);
      if ((graph.matched - inside).empty()) break;
      rest = rest - inside;
      for (Set members = inside; !members.empty();) {
        const Variable& variable = *graph.owner[members.pop()];
        for (Set outside = domains.line(variable.line) - inside; !outside.empty();)
          if (!domains.remove(triple(variable, outside.pop()))) return false;
      }
    }
    return true;
  }

  Triple triple(const Variable& variable, int value) const {
    return values_ == Values::symbols ? variable.place.with_symbol(value) : variable.place.with_column(value);
  }

  Values values_;
  std::vector<Variable> variables_;
};

}  // namespace qcp
