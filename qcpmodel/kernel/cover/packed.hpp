// Counts the exact covers of a small subproblem, with all its lines side by side in a few machine words.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "cover/cover.hpp"
#include "cover/memo.hpp"

namespace qcp {

// A line is a field of bits, one for each variable, under a guard bit that is set while the line is open.
// So one subtraction looks at all the lines in a word, and placing a variable is one mask.
//
//   high bits ... | 1 | 0 1 1 | 0 | 0 0 | 1 | 1 0 0 1 |      two open lines, with two variables left in each,
//                 guard field guard field guard  field       and a covered one between them
class Packed {
 public:
  explicit Packed(size_t variables) : numbers_(variables) {}

  uint64_t work() const { return words_read_ / words_per_work; }  // in the cover's unit

  // False if the lines do not fit. Pre: they are open, and share no variable with another open line.
  template <class Set>
  bool pack(const Cover<Set>& cover, const std::vector<Set>& state, const std::vector<uint32_t>& lines,
            const std::vector<Key>& line_keys) {
    if (!lay_out(state, lines)) return false;
    sources_.clear();
    keys_.clear();
    for (size_t i = 0; i < lines.size(); ++i) {
      uint32_t bit = fields_[i].first;
      for (Set rest = state[lines[i]]; !rest.empty();) {
        const uint32_t source = cover.variable({uint32_t(rest.pop()), lines[i]});
        // It may have a number from an earlier packing.
        uint32_t& number = numbers_[source];
        if (number >= sources_.size() || sources_[number] != source) {
          number = sources_.size();
          sources_.push_back(source);
          keys_.emplace_back();
        }
        variable_at_[bit++] = number;
        keys_[number] += line_keys[lines[i]];
      }
    }
    find_rivals();
    return true;
  }

  // Or `unknown`, if it takes more work than this. The key is the sum of the open lines' keys.
  uint64_t count(Key key, Memo& memo, uint64_t more_work) {
    memo_ = &memo;
    end_ = work() + more_work;
    return count_below(stack_.data(), key);
  }

 private:
  static constexpr size_t most_words = 48, words_per_work = 16;
  using Words = std::array<uint64_t, most_words>;

  struct Field {
    uint32_t first, guard;
  };

  static void set(uint64_t* words, uint32_t bit) { words[bit / 64] |= uint64_t{1} << bit % 64; }
  static int highest(uint64_t bits) { return 63 - std::countl_zero(bits); }
  static uint64_t below_first(uint64_t bits) { return (bits & -bits) - 1; }

  void unite(uint64_t* __restrict to, const uint64_t* __restrict from) const {
    for (size_t i = 0, words = words_; i < words; ++i) to[i] |= from[i];
  }

  template <class Set>
  bool lay_out(const std::vector<Set>& state, const std::vector<uint32_t>& lines) {
    fields_.clear();
    guards_.fill(0);
    lowest_.fill(0);
    uint32_t bit = 0;
    for (uint32_t line : lines) {
      const uint32_t size = state[line].size();
      if (bit % 64 + size >= 64) bit += 64 - bit % 64;
      if (size >= 64 || bit >= 64 * most_words) return false;
      fields_.push_back({bit, bit + size});
      set(lowest_.data(), bit);
      set(guards_.data(), bit + size);
      bit += size + 1;
    }
    // An even number, which suits vector instructions.
    words_ = (bit + 127) / 128 * 2;
    stack_.resize((lines.size() + 2) * words_);
    for (size_t i = 0; i < words_; ++i) stack_[i] = 2 * guards_[i] - lowest_[i];
    return true;
  }

  // For each variable: the guards of its lines, and every bit of every variable in those.
  void find_rivals() {
    own_.assign(sources_.size() * words_, 0);
    rivals_ = own_;
    for (auto [first, guard] : fields_)
      for (uint32_t bit = first; bit < guard; ++bit) set(&own_[variable_at_[bit] * words_], bit);
    for (auto [first, guard] : fields_) {
      Words line;
      std::fill_n(line.begin(), words_, 0);
      set(line.data(), guard);
      for (uint32_t bit = first; bit < guard; ++bit) unite(line.data(), &own_[variable_at_[bit] * words_]);
      for (uint32_t bit = first; bit < guard; ++bit) unite(&rivals_[variable_at_[bit] * words_], line.data());
    }
    words_read_ += 2 * fields_.size() * words_;
  }

  // The guards of the open lines with at most so many variables. Each step takes the first variable from
  // every field, and a field that had none loses its guard.
  uint64_t at_most(int size, const uint64_t* state, size_t word) const {
    uint64_t rest = state[word];
    for (int step = 0; step <= size; ++step) rest &= (rest | guards_[word]) - lowest_[word];
    return state[word] & ~rest & guards_[word];
  }

  void place(const uint64_t* from, uint64_t* to, size_t bit, Key& key) {
    const size_t variable = variable_at_[bit], words = words_;
    const uint64_t* const rivals = &rivals_[variable * words];
    for (size_t i = 0; i < words; i += 2) {
      const uint64_t first = from[i] & ~rivals[i], second = from[i + 1] & ~rivals[i + 1];
      to[i] = first;
      to[i + 1] = second;
    }
    key -= keys_[variable];
    words_read_ += words;
  }

  // Places what is forced. False on a contradiction.
  bool propagate(uint64_t* state, Key& key) {
    for (const size_t words = words_;;) {
      std::array<uint16_t, most_words> urgent;
      uint64_t empty = 0, count = 0;
      for (size_t word = 0; word < words; ++word) {
        urgent[count] = word;
        count += at_most(1, state, word) != 0;
        empty |= at_most(0, state, word);
      }
      if (empty || !count) return !empty;
      for (size_t word : Span<uint16_t>{urgent.data(), count})
        while (const uint64_t lines = at_most(1, state, word)) {
          if (at_most(0, state, word)) return false;
          place(state, state, 64 * word + highest(state[word] & below_first(lines)), key);
        }
    }
  }

  uint64_t count_below(uint64_t* state, Key key) {
    uint64_t *const next = state + words_, sum;
    const size_t first = std::find_if(state, next, [](uint64_t bits) { return bits; }) - state;
    if (first == words_) return 1;
    if (memo_->find(key, sum)) return sum;
    const uint64_t start = work();
    if (start > end_) return unknown;
    size_t word = first;
    int size = 2;
    while (!at_most(size, state, word))
      if (++word == words_) {
        word = first;
        ++size;
      }
    uint64_t members = state[word] & below_first(at_most(size, state, word));
    for (sum = 0; size-- && sum != unknown; members ^= uint64_t{1} << highest(members)) {
      Key rest = key;
      place(state, next, 64 * word + highest(members), rest);
      if (propagate(next, rest)) sum = sum_of(sum, count_below(next, rest));
    }
    if (sum != unknown) memo_->keep(key, sum, work() - start);
    return sum;
  }

  size_t words_ = 0;
  Words guards_, lowest_;
  std::vector<Field> fields_;
  std::array<uint16_t, 64 * most_words> variable_at_;  // by bit
  std::vector<uint32_t> sources_, numbers_;            // from our variables to the cover's, and back
  std::vector<uint64_t> own_, rivals_, stack_;
  std::vector<Key> keys_;  // by variable: the sum of its lines'
  Memo* memo_ = nullptr;
  uint64_t words_read_ = 0, end_ = 0;
};

}  // namespace qcp
