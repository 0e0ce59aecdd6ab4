// The kernel's view of a BooleanModel. It borrows the arrays, so use it only while constructing.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "stop.hpp"

namespace qcp {

constexpr int hole = -1;
constexpr int absent = -3;  // outside a rectangle

// A layer is one square; a model has several when it asks for orthogonal mates.
struct Triple {
  using Index = uint16_t;  // a table may have more lines than a byte can number
  Index layer, row, column, symbol;

  Triple with_row(int other) const { return {layer, Index(other), column, symbol}; }
  Triple with_column(int other) const { return {layer, row, Index(other), symbol}; }
  Triple with_symbol(int other) const { return {layer, row, column, Index(other)}; }
};

template <class Item>
struct Span {
  const Item* items;
  size_t size;

  const Item* begin() const { return items; }
  const Item* end() const { return items + size; }
  const Item& operator[](size_t index) const { return items[index]; }
};

// Lists of unequal length, end to end.
struct Lists {
  Span<int64_t> starts;
  Span<int32_t> items;

  size_t size() const { return starts.size ? starts.size - 1 : 0; }
  Span<int32_t> operator[](size_t index) const {
    return {items.items + starts[index], size_t(starts[index + 1] - starts[index])};
  }
};

// The weights of a knapsack's true variables sum to at most its capacity. The triples of one cell stand
// together.
struct Knapsacks {
  Lists members;
  Span<int64_t> weights, capacities;

  size_t size() const { return capacities.size; }
};

// How often each line holds each symbol in its holes; see quotas.py.
struct Quotas {
  Span<int32_t> low, high;
};

// See cost_functions.py.
struct Functions {
  Lists scopes;
  Span<int32_t> first_steps, first_entries, last_entries;
  Span<double> weights;
  Span<int64_t> steps;
  Span<float> tables;

  size_t size() const { return weights.size; }
};

// Variables count from 1: the triples first, then the auxiliaries. A negative literal is a negation.
struct Model {
  int layers, order, height, width, variables;
  bool is_table;
  Span<int16_t> fixed;  // by cell: a symbol, hole or absent
  Span<Triple> triples;
  Lists at_most_one, clauses;
  Lists regions;  // cells that hold every symbol once
  Knapsacks knapsacks;
  Functions functions;        // for local search alone
  Knapsacks cardinalities{};  // for the tree alone: a table's quotas, whose members are literals
  Lists joins{};              // of the laws for the orderly search, or of the patterns that cost for a chain
  Span<double> join_weights{};
  const Stop* stop = nullptr;  // for the laws, whose propagation may take seconds

  // Of the frame, which is square unless it is a table's.
  int rows() const { return is_table ? height : order; }
  int columns() const { return is_table ? width : order; }
  int side() const { return std::max({height, width, order}); }  // by which lines are numbered
  int cells() const { return layers * rows() * columns(); }
  int cell_of(Triple t) const { return (t.layer * rows() + t.row) * columns() + t.column; }
  Triple triple_at(int cell, int symbol) const {
    const Triple first{Triple::Index(cell / columns() / rows()), 0, 0, 0};
    return first.with_row(cell / columns() % rows()).with_column(cell % columns()).with_symbol(symbol);
  }
};

// Lines in the walk's order: by (row, column), by (column, symbol), then by (symbol, row).
inline std::array<int, 3> lines_of(Triple t, int order) {
  return {t.row * order + t.column, (order + t.column) * order + t.symbol,
          (2 * order + t.symbol) * order + t.row};
}

// The triple with this third coordinate on one of those lines.
inline Triple triple_on(int line, int value, int order) {
  const int axis = line / order / order;
  Triple::Index nodes[3];
  nodes[axis] = line / order % order;
  nodes[(axis + 1) % 3] = line % order;
  nodes[(axis + 2) % 3] = value;
  return {0, nodes[0], nodes[1], nodes[2]};
}

}  // namespace qcp
