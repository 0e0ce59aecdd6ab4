// A plain square as an exact cover, small enough to copy for each probe.
#pragma once

#include <array>
#include <vector>

#include "model.hpp"

namespace qcp {

// A state has, for each open line, the positions in that line of its living triples. A placed one lives on.
template <class Set>
class Cover {
 public:
  using State = std::vector<Set>;
  // A triple as seen from one of its lines.
  struct Slot {
    uint32_t position : 8, line : 24;
  };
  static constexpr float contradiction = -1;

  // Pre: each triple is in exactly three of the lines, which list them from 1.
  Cover(const Lists& lines, size_t triples)
      : starts_(lines.starts.begin(), lines.starts.end()),
        partners_(lines.items.size),
        slots_(triples),
        queue_(lines.size() + 1) {
    std::vector<std::array<Slot, 3>> own(triples);
    std::vector<uint8_t> found(triples);
    for (uint32_t line = 0; line < lines.size(); ++line)
      for (uint32_t position = 0; position < lines[line].size; ++position) {
        const int triple = lines[line][position] - 1;
        own[triple][found[triple]++] = {position, line};
      }
    for (size_t triple = 0; triple < triples; ++triple) {
      slots_[triple] = own[triple][0];
      for (int i = 0; i < 3; ++i)
        partners_[index(own[triple][i])] = {own[triple][(i + 1) % 3], own[triple][(i + 2) % 3]};
    }
    for (size_t size = 1; size < worth_.size(); ++size)
      worth_[size] = size <= 2 ? 1 : size > 30 ? 0 : fading * worth_[size - 1];
  }

  size_t lines() const { return starts_.size() - 1; }
  size_t triples() const { return slots_.size(); }
  const std::array<Slot, 2>& partners(Slot slot) const { return partners_[index(slot)]; }
  uint64_t work() const { return work_; }  // in triples placed
  float worth(int size) const { return worth_[size]; }

  // False on a contradiction.
  bool load(Span<bool> alive, State& state) {
    state.assign(lines(), Set());
    for (size_t triple = 0; triple < triples(); ++triple)
      for (Slot slot : {slots_[triple], partners(slots_[triple])[0], partners(slots_[triple])[1]})
        state[slot.line].add_if(alive[triple], slot.position);
    for (uint32_t line = 0; line < lines(); ++line)
      if (state[line].empty() ||
          (state[line].size() == 1 && keep_only(state, line, state[line]) == contradiction))
        return false;
    return true;
  }

  void store(const State& state, std::vector<uint8_t>& alive) const {
    for (Slot slot : slots_) alive.push_back(state[slot.line].has(slot.position));
  }

  // Removes the line's other triples, and places all that is then forced. Returns how much that has
  // tightened the state, or a contradiction. Pre: `kept` is a part of the line, and not empty.
  float keep_only(State& state, uint32_t line, Set kept) {
    Set* const sets = state.data();
    uint32_t *next = queue_.data(), *end = next;
    float tightening = 0;
    bool failed = false;
    const auto narrow = [&](uint32_t at, Set rest) {
      const std::array<Slot, 2>* const partners = &partners_[starts_[at]];
      for (Set lost = sets[at] - rest; !lost.empty();)
        for (Slot other : partners[lost.pop()]) {
          Set set = sets[other.line];
          set.remove(other.position);
          sets[other.line] = set;
          // No branch depends on the size, as none could be predicted.
          const int size = set.size();
          *end = other.line;
          end += size == 1, failed |= size == 0, tightening += worth_[size];
        }
      sets[at] = rest;
    };
    *end = line, end += kept.size() == 1;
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

  const std::vector<uint32_t> starts_;
  std::vector<std::array<Slot, 2>> partners_;  // by slot: the same triple in its other lines
  std::vector<Slot> slots_;                    // one for each triple
  std::vector<uint32_t> queue_;
  std::array<float, Set::capacity + 1> worth_{};  // of cutting a line down to this size
  uint64_t work_ = 0;
};

}  // namespace qcp
