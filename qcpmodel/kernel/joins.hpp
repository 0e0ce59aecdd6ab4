// Finds the matches of patterns that pass through one triple, by joins over the table; see joins.py.
//
// A match is a row of registers, of which the first three hold that triple. Each step of a join takes all the
// rows so far, so that its loop needs no branch.
#pragma once

#include <array>
#include <vector>

#include "model.hpp"

namespace qcp {

class Joins {
 public:
  enum Operation : int32_t {
    find_symbol,  // z is the third coordinate of the known triple on line (x, y), by the lines of model.hpp
    find_row,
    find_column,
    each,   // z takes each value from x to y
    equal,  // these four compare the registers x and y
    unequal,
    less,
    at_most,
    elsewhere,  // (x, y) is not the cell of the first triple
    tie,        // the last step says what a match means: two lines, which follow, have the same value,
    remove,     // or the triple (x, y, z) does not hold,
    witness,    // or a required pattern occurs,
    count       // or it costs the weight number x; its cells follow
  };
  struct Step {
    int32_t operation, x, y, z;
  };
  struct Join {
    std::vector<Step> steps;
    Step meaning{};
    std::vector<Step> lines;
  };
  using Registers = std::array<uint8_t, 32>;
  static constexpr int unknown = 255;

  Joins(const Lists& lists, int order) : order_(order), thirds_(3 * order * order, unknown), matches_(1) {
    for (size_t index = 0; index < lists.size(); ++index) {
      Join& join = joins_.emplace_back();
      for (const int32_t* at = lists[index].begin(); at != lists[index].end(); at += 4) {
        const Step step{at[0], at[1], at[2], at[3]};
        if (step.operation >= tie) {
          join.meaning = step;
        } else {
          (join.meaning.operation >= tie ? join.lines : join.steps).push_back(step);
        }
      }
    }
  }

  const std::vector<Join>& all() const { return joins_; }
  uint64_t work() const { return work_; }

  void add(Triple t) { write(t, t.symbol, t.row, t.column); }
  void erase(Triple t) { write(t, unknown, unknown, unknown); }

  // They last until the next call. Pre: the triple has been added.
  Span<uint8_t*> matches(const Join& join, Triple t) {
    uint8_t* first = matches_[0] = registers_[0].data();
    first[0] = t.row;
    first[1] = t.column;
    first[2] = t.symbol;
    size_t size = 1, work = 0;
    for (auto step = join.steps.begin(); step != join.steps.end() && size; ++step) {
      work += 2 + size;
      size = apply(*step, size);
    }
    work_ += work;
    return {matches_.data(), size};
  }

 private:
  void write(Triple t, int symbol, int row, int column) {
    const auto [cell, in_column, in_row] = lines_of(t, order_);
    thirds_[cell] = symbol;
    thirds_[in_column] = row;
    thirds_[in_row] = column;
  }

  // Takes the number of matches before the step, and returns that after it.
  size_t apply(Step step, size_t size) {
    const int x = step.x, y = step.y, z = step.z, order = order_;
    switch (step.operation) {
      case each:
        return branch(size, z, x, y);
      case equal:
        return keep(size, [=](uint8_t* m) { return m[x] == m[y]; });
      case unequal:
        return keep(size, [=](uint8_t* m) { return m[x] != m[y]; });
      case less:
        return keep(size, [=](uint8_t* m) { return m[x] < m[y]; });
      case at_most:
        return keep(size, [=](uint8_t* m) { return m[x] <= m[y]; });
      case elsewhere:
        return keep(size, [=](uint8_t* m) { return m[x] != m[0] || m[y] != m[1]; });
    }
    const uint8_t* thirds = &thirds_[step.operation * order * order];
    return keep(size, [=](uint8_t* m) { return (m[z] = thirds[m[x] * order + m[y]]) != unknown; });
  }

  template <class Stays>
  size_t keep(size_t size, Stays stays) {
    uint8_t** const matches = matches_.data();
    size_t kept = 0;
    for (size_t at = 0; at < size; ++at) {
      matches[kept] = matches[at];
      kept += stays(matches[at]);
    }
    return kept;
  }

  size_t branch(size_t size, int z, int least, int most) {
    const size_t values = most + 1 - least, total = size * values;
    if (spare_.size() < total) spare_.resize(total);
    for (size_t at = 0; at < size; ++at) {
      const Registers parent = *reinterpret_cast<Registers*>(matches_[at]);
      std::fill_n(&spare_[at * values], values, parent);
    }
    spare_.swap(registers_);
    if (matches_.size() < total) matches_.resize(total);
    uint8_t** const matches = matches_.data();
    Registers* const registers = registers_.data();
    for (size_t parent = 0, at = 0; parent < size; ++parent)
      for (int value = least; value <= most; ++value, ++at) {
        matches[at] = registers[at].data();
        registers[at][z] = value;
      }
    return total;
  }

  const int order_;
  std::vector<Join> joins_;
  std::vector<uint8_t> thirds_;  // by line
  std::vector<Registers> registers_{1}, spare_;
  std::vector<uint8_t*> matches_;
  uint64_t work_ = 0;
};

}  // namespace qcp
