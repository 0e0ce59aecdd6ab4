// A partial assignment, in the order in which it was made, with the reason for each literal.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <utility>
#include <vector>

namespace qcp {

// Twice the variable, plus 1 for a negation. Variable 0 is always true.
using Literal = uint32_t;
using Literals = std::vector<Literal>;
constexpr Literal always = 0, never = 1;

constexpr uint32_t variable_of(Literal literal) { return literal >> 1; }
constexpr Literal negation(Literal literal) { return literal ^ 1; }

// From DIMACS, in which the largest number stands for true.
inline Literal literal_of(int32_t number) {
  return (std::abs(number) == INT32_MAX ? 0 : 2 * std::abs(number)) + (number < 0);
}

struct Reason {
  enum Kind : uint32_t { decision, binary, clause, propagator } kind;
  uint32_t index;  // of a binary clause, its other literal
};

class Trail {
 public:
  struct Setting {
    uint32_t level, position;
    Reason reason;
  };

  explicit Trail(size_t variables) : values_(2 * variables + 2), settings_(variables + 1) {
    literals_.reserve(variables + 1);
    imply(always, {});
  }

  bool is_true(Literal literal) const { return values_[literal] > 0; }
  bool is_false(Literal literal) const { return values_[literal] < 0; }
  bool is_open(Literal literal) const { return !values_[literal]; }
  bool was_false(Literal literal, uint32_t before) const {
    return is_false(literal) && of(literal).position < before;
  }
  const Setting& of(Literal literal) const { return settings_[variable_of(literal)]; }

  size_t variables() const { return settings_.size() - 1; }
  uint32_t size() const { return literals_.size(); }
  Literal operator[](uint32_t position) const { return literals_[position]; }
  uint32_t level() const { return level_starts_.size(); }

  // False if the literal is false. It is then the conflict, with this reason.
  bool imply(Literal literal, Reason reason) {
    if (is_false(literal)) {
      conflict = literal;
      conflict_reason = reason;
      return false;
    }
    if (is_true(literal)) return true;
    values_[literal] = 1;
    values_[negation(literal)] = -1;
    settings_[variable_of(literal)] = {level(), size(), reason};
    literals_.push_back(literal);
    return true;
  }

  void open_level() { level_starts_.push_back(size()); }

  // The number of literals up to the end of that level. Pre: it is not the last.
  uint32_t size_at(uint32_t level) const { return level_starts_[level]; }

  template <class Visit>
  void shrink(uint32_t to_size, Visit undone) {
    for (; size() > to_size; literals_.pop_back()) {
      values_[literals_.back()] = values_[negation(literals_.back())] = 0;
      undone(literals_.back());
    }
    while (level() && level_starts_.back() >= to_size) level_starts_.pop_back();
  }

  Literal conflict = never;
  Reason conflict_reason{};

 private:
  std::vector<int8_t> values_;
  std::vector<Setting> settings_;
  Literals literals_;
  std::vector<uint32_t> level_starts_;
};

// An integer, as one literal for each of its values. Exactly one of them is true.
struct Option {
  Literal literal;
  int64_t weight;
};
using Addend = std::vector<Option>;

// A sum that filters by its own means, and gives a clause only when asked (lazy clause generation).
class LazyPropagator {
 public:
  explicit LazyPropagator(std::vector<Addend> addends) : addends_(std::move(addends)) {}
  virtual ~LazyPropagator() = default;

  const std::vector<Addend>& addends() const { return addends_; }

  // About the literals that one filter() is worth. The cheaper ones run first.
  virtual size_t work() const = 0;

  // False on a conflict.
  virtual bool filter(Trail& trail, Reason self) = 0;

  // Adds literals that were false before that position, and that make it imply `implied`.
  virtual void explain(const Trail& trail, Literal implied, uint32_t before, Literals& causes) = 0;

 protected:
  std::vector<Addend> addends_;
};

// Where the causes from `first` on are three or more options of this addend, its true option says the same in
// one.
inline void shorten(const Trail& trail, const Addend& addend, uint32_t before, size_t first,
                    Literals& causes) {
  if (causes.size() < first + 3) return;
  for (const Option& option : addend)
    if (trail.was_false(negation(option.literal), before)) {
      causes.resize(first);
      return causes.push_back(negation(option.literal));
    }
}

}  // namespace qcp
