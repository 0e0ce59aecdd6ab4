// A set of small integers in a fixed number of machine words.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace qcp {

template <int Words, class Word = uint64_t>
class Bits {
 public:
  static constexpr int capacity = 8 * sizeof(Word) * Words;
  static_assert(Words == 1 || sizeof(Word) == 8);

  static Bits of(int element) {
    Bits set;
    set.add(element);
    return set;
  }

  static Bits all() {
    Bits set;
    set.words_.fill(~Word{});
    return set;
  }

  void add(int element) { words_[word(element)] |= mask(element); }
  void add_if(bool wanted, int element) { words_[word(element)] |= uint64_t{wanted} << (element & 63); }
  void remove(int element) { words_[word(element)] &= ~mask(element); }
  bool has(int element) const { return words_[word(element)] & mask(element); }

  bool empty() const {
    uint64_t any = 0;
    for (uint64_t bits : words_) any |= bits;
    return !any;
  }

  int size() const {
    int total = 0;
    for (uint64_t bits : words_) total += std::popcount(bits);
    return total;
  }

  // Pre: not empty.
  int first() const {
    int index = 0;
    while (index < Words - 1 && !words_[index]) ++index;
    return 64 * index + std::countr_zero(words_[index]);
  }

  // Removes and returns the least element. Pre: not empty.
  int pop() {
    int index = 0;
    while (index < Words - 1 && !words_[index]) ++index;
    const int element = 64 * index + std::countr_zero(words_[index]);
    words_[index] &= words_[index] - 1;
    return element;
  }

  // Pre: rank < size().
  int nth(int rank) const {
    Bits rest = *this;
    while (rank--) rest.pop();
    return rest.first();
  }

  Bits operator&(Bits other) const {
    for (int i = 0; i < Words; ++i) other.words_[i] &= words_[i];
    return other;
  }

  Bits operator|(Bits other) const {
    for (int i = 0; i < Words; ++i) other.words_[i] |= words_[i];
    return other;
  }

  Bits operator-(Bits other) const {
    for (int i = 0; i < Words; ++i) other.words_[i] = words_[i] & ~other.words_[i];
    return other;
  }

 private:
  static int word(int element) { return Words == 1 ? 0 : element >> 6; }
  static uint64_t mask(int element) { return uint64_t{1} << (element & 63); }

  std::array<Word, Words> words_{};
};

}  // namespace qcp
