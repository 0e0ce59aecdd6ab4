// An exact cover, small enough to copy for each choice: every line takes exactly one of its variables.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "cover/partners.hpp"

namespace qcp {

// A state has, for each line, the positions in that line of its living variables. A placed one lives on.
template <class Set, class Partners = AnyPartners>
class Cover {
 public:
  using State = std::vector<Set>;
  static constexpr float contradiction = -1;

  // Pre: the lines list variables from 1. Each is in some line, and in none twice.
  Cover(const Lists& lines, size_t variables)
      : starts_(lines.starts.begin(), lines.starts.end()),
        members_(lines.items.begin(), lines.items.end()),
        queue_(lines.size() + 1) {
    std::vector<uint32_t> firsts(variables + 1);
    for (int variable : lines.items) ++firsts[variable - 1];
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    std::vector<Slot> by_variable(lines.items.size), others;
    for (uint32_t line = lines.size(); line--;)
      for (uint32_t position = 0; position < lines[line].size; ++position)
        by_variable[--firsts[lines[line][position] - 1]] = {position, line};
    for (size_t variable = 0; variable < variables; ++variable)
      slots_.push_back(by_variable[firsts[variable]]);
    for (uint32_t line = 0; line < lines.size(); ++line)
      for (int variable : lines[line]) {
        others.clear();
        for (size_t at = firsts[variable - 1]; at < firsts[variable]; ++at)
          if (by_variable[at].line != line) others.push_back(by_variable[at]);
        partners_.push_back(others);
      }
    for (size_t size = 1; size < worth_.size(); ++size)
      worth_[size] = size <= 2 ? 1 : size > 30 ? 0 : fading * worth_[size - 1];
  }

  size_t lines() const { return starts_.size() - 1; }
  size_t variables() const { return slots_.size(); }
  Slot slot_of(size_t variable) const { return slots_[variable]; }  // in its first line
  uint32_t variable(Slot slot) const { return members_[index(slot)] - 1; }
  decltype(auto) partners(Slot slot) const { return partners_[index(slot)]; }
  uint64_t work() const { return work_; }  // in variables placed
  float worth(int size) const { return worth_[size]; }

  // False on a contradiction.
  template <class Flags>
  bool load(const Flags& alive, State& state) {
    state.assign(lines(), Set());
    for (size_t variable = 0; variable < variables(); ++variable) {
      if (!alive[variable]) continue;
      state[slots_[variable].line].add(slots_[variable].position);
      for (Slot slot : partners(slots_[variable])) state[slot.line].add(slot.position);
    }
    for (uint32_t line = 0; line < lines(); ++line)
      if (state[line].empty() ||
          (state[line].size() == 1 && keep_only(state, line, state[line]) == contradiction))
        return false;
    return true;
  }

  void store(const State& state, std::vector<uint8_t>& alive) const {
    for (Slot slot : slots_) alive.push_back(state[slot.line].has(slot.position));
  }

  // False on a contradiction. Pre: the variable is alive.
  bool place(State& state, Slot slot) {
    return keep_only<false>(state, slot.line, Set::of(slot.position)) != contradiction;
  }

  // Removes the line's other variables, and places all that is then forced. Returns how much that has
  // tightened the state if `Measured`, or a contradiction. Pre: `kept` is a part of the line, and not empty.
  template <bool Measured = true>
  float keep_only(State& state, uint32_t line, Set kept) {
    Set* const sets = state.data();
    uint32_t *next = queue_.data(), *end = next;
    float tightening = 0;
    bool failed = false;
    const auto narrow = [&](uint32_t at, Set rest) {
      const size_t start = starts_[at];
      for (Set lost = sets[at] - rest; !lost.empty();)
        for (Slot other : partners_[start + lost.pop()]) {
          Set set = sets[other.line];
          set.remove(other.position);
          sets[other.line] = set;
          // No branch depends on the size, as none could be predicted.
          const int size = set.size();
          *end = other.line;
          end += size == 1;
          failed |= size == 0;
          if constexpr (Measured) tightening += worth_[size];
        }
      sets[at] = rest;
    };
    *end = line;
    end += kept.size() == 1;
    narrow(line, kept);
    for (; next < end && !failed; ++next)
      for (Slot slot : partners_[starts_[*next] + sets[*next].first()])
        if (!failed) narrow(slot.line, Set::of(slot.position));
    work_ += end - queue_.data() + lines() / lines_per_placement;
    return failed ? contradiction : tightening;
  }

 private:
  static constexpr float fading = 0.28f;
  // Copying a state costs about as much.
  static constexpr size_t lines_per_placement = 1024 / sizeof(Set);

  size_t index(Slot slot) const { return starts_[slot.line] + slot.position; }

  const std::vector<uint32_t> starts_, members_;
  Partners partners_;
  std::vector<Slot> slots_;
  std::vector<uint32_t> queue_;
  std::array<float, Set::capacity + 1> worth_{};  // of cutting a line down to this size
  uint64_t work_ = 0;
};

// Lists those of the lines that have several variables left, without a branch that could be mispredicted.
template <class Set>
void keep_open(const std::vector<Set>& state, const std::vector<uint32_t>& lines,
               std::vector<uint32_t>& open) {
  open.resize(lines.size());
  uint32_t* end = open.data();
  for (uint32_t line : lines) {
    *end = line;
    end += state[line].size() > 1;
  }
  open.resize(end - open.data());
}

// The first of these lines that has the fewest variables. Pre: there is one.
template <class Set>
uint32_t shortest(const std::vector<Set>& state, const std::vector<uint32_t>& lines) {
  const auto is_shorter = [&](uint32_t one, uint32_t other) {
    return state[one].size() < state[other].size();
  };
  return *std::min_element(lines.begin(), lines.end(), is_shorter);
}

// The same among all open lines. False if there is none.
template <class Set>
bool find_shortest_open(const std::vector<Set>& state, uint32_t& chosen) {
  int least = Set::capacity + 1;
  for (uint32_t line = 0; line < state.size() && least > 2; ++line)
    if (const int size = state[line].size(); size > 1 && size < least) {
      least = size;
      chosen = line;
    }
  return least <= Set::capacity;
}

}  // namespace qcp
