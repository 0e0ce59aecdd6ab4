// The kernel's view of a BooleanModel. It borrows the arrays, so use it only while constructing.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace qcp {

constexpr int hole = -1;
constexpr int absent = -3;  // outside a rectangle

// A layer is one square; a model has several when it asks for orthogonal mates.
struct Triple {
  uint8_t layer, row, column, symbol;

  Triple with_row(int other) const { return {layer, uint8_t(other), column, symbol}; }
  Triple with_column(int other) const { return {layer, row, uint8_t(other), symbol}; }
  Triple with_symbol(int other) const { return {layer, row, column, uint8_t(other)}; }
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

  size_t size() const { return starts.size - 1; }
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
  Span<int16_t> fixed;  // by cell: a symbol, hole or absent
  Span<Triple> triples;
  Lists at_most_one, clauses;
  Lists regions;  // cells that hold every symbol once
  Knapsacks knapsacks;
  Functions functions;  // for local search alone

  int cells() const { return layers * order * order; }
  int cell_of(Triple t) const { return (t.layer * order + t.row) * order + t.column; }
  Triple triple_at(int cell, int symbol) const {
    return {uint8_t(cell / order / order), uint8_t(cell / order % order), uint8_t(cell % order),
            uint8_t(symbol)};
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
  uint8_t nodes[3];
  nodes[axis] = line / order % order;
  nodes[(axis + 1) % 3] = line % order;
  nodes[(axis + 2) % 3] = value;
  return {0, nodes[0], nodes[1], nodes[2]};
}

}  // namespace qcp
