// Counts exact covers: independent parts multiply, and a subproblem that comes again is looked up.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <vector>

#include "cover/cover.hpp"
#include "cover/memo.hpp"
#include "cover/packed.hpp"
#include "random.hpp"

namespace qcp {

// It only ever places variables, so the open lines say which subproblem is left.
template <class Set>
class Counter {
  using State = typename Cover<Set>::State;
  using Lines = std::vector<uint32_t>;

 public:
  struct Counted {
    bool is_whole;
    std::vector<uint64_t> factors;  // of the independent parts
    uint32_t line;                  // to split, if it is not whole
  };

  // Lines that come early are covered first, so their order decides how often subproblems come again.
  Counter(const Lists& lines, size_t variables)
      : cover_(lines, variables),
        packed_(variables),
        all_(lines.size()),
        queue_(lines.size() + 1),
        seen_(lines.size()) {
    std::iota(all_.begin(), all_.end(), 0);
    Random random(0);
    for (size_t line = 0; line < lines.size(); ++line) keys_.push_back({random.next(), random.next()});
  }

  Cover<Set>& cover() { return cover_; }
  const Lines& lines() const { return all_; }
  uint64_t work() const { return cover_.work() + packed_.work(); }

  // It gives up on a part that needs more work, or more than 64 bits. What it has counted stays in the memo.
  // Pre: states of one `family` come from the same state by placing variables.
  Counted count(const State& state, Memo& memo, uint64_t family, uint64_t more_work) {
    Random random(~family);
    memo_ = &memo;
    end_ = work() + more_work;
    salt_ = {random.next(), random.next()};
    Level& top = level(0);
    top.state = state;
    keep_open(state, all_, top.open);
    std::vector<uint64_t> factors;
    while (!top.open.empty()) {
      factors.push_back(count_a_part(0));
      if (factors.back() == unknown) return {false, {}, choose_line(state, top.part)};
      if (!factors.back()) break;
    }
    return {true, factors, 0};
  }

  // Places variables until the state is a uniformly random one of its covers.
  // Pre: it has one, and count() could take it.
  void draw(State& state, Memo& memo, uint64_t family, Random& random) {
    for (uint32_t line = 0; find_shortest_open(state, line);) {
      State child, chosen;
      double total = log_of_none;
      for (Set rest = state[line]; !rest.empty();) {
        if (!cover_.place(child = state, {uint32_t(rest.pop()), line})) continue;
        const double covers = log_count(child, memo, family);
        total = log_of_sum(total, covers);
        if (random.fraction() < std::exp(covers - total)) chosen = child;
      }
      state = chosen;
    }
  }

 private:
  static constexpr int most_probes = 40;
  static constexpr double log_of_none = -std::numeric_limits<double>::infinity();
  // Packing pays for a subproblem that takes about this much work.
  static constexpr double packed_work = 10'000, most_packed_work = 20 * packed_work;

  struct Level {
    State state;
    Lines open, part;
  };

  Level& level(size_t depth) { return depth < levels_.size() ? levels_[depth] : levels_.emplace_back(); }

  static double log_of_sum(double one, double other) {
    const auto [least, most] = std::minmax(one, other);
    return least == log_of_none ? most : most + std::log1p(std::exp(least - most));
  }

  // However long it takes. A part beyond 64 bits is split. The count itself may be too large for a double.
  double log_count(const State& state, Memo& memo, uint64_t family) {
    const Counted counted = count(state, memo, family, UINT64_MAX / 2);
    double covers = counted.is_whole ? 0 : log_of_none;
    for (uint64_t factor : counted.factors) covers += std::log(factor);
    State child;
    for (Set rest = counted.is_whole ? Set() : state[counted.line]; !rest.empty();)
      if (cover_.place(child = state, {uint32_t(rest.pop()), counted.line}))
        covers = log_of_sum(covers, log_count(child, memo, family));
    return covers;
  }

  uint64_t count_open(size_t depth) {
    uint64_t product = 1;
    while (!levels_[depth].open.empty() && product && product != unknown)
      product = product_of(product, count_a_part(depth));
    return product;
  }

  uint64_t count_a_part(size_t depth) {
    Level& here = levels_[depth];
    take_part(here);
    Key key = salt_;
    for (uint32_t line : here.part) key += keys_[line];
    const uint64_t start = work();
    uint64_t count;
    if (memo_->find(key, count)) return count;
    if (start >= end_) return unknown;
    if ((count = count_packed(here, key)) == unknown && work() < end_) count = branch(depth);
    if (count != unknown) memo_->keep(key, count, work() - start);
    return count;
  }

  // Feedback finds the size at which to pack.
  uint64_t count_packed(const Level& here, Key key) {
    const uint64_t start = work();
    if (here.part.size() > lines_to_pack_ || !packed_.pack(cover_, here.state, here.part, keys_))
      return unknown;
    const uint64_t count = packed_.count(key, *memo_, std::min<uint64_t>(most_packed_work, end_ - start));
    if (2 * here.part.size() > lines_to_pack_ && (count != unknown || work() > start + packed_work))
      lines_to_pack_ += 0.2 * (1 - (work() - start) / packed_work);
    return count;
  }

  uint64_t branch(size_t depth) {
    Level &here = levels_[depth], &next = level(depth + 1);
    const uint32_t line = choose_line(here.state, here.part);
    uint64_t sum = 0;
    for (Set rest = here.state[line]; !rest.empty() && sum != unknown;) {
      next.state = here.state;
      if (!cover_.place(next.state, {uint32_t(rest.pop()), line})) continue;
      keep_open(next.state, here.part, next.open);
      sum = sum_of(sum, count_open(depth + 1));
    }
    return sum;
  }

  // The shortest line. Of those with two variables, the one whose sides tighten the most, or one that fails.
  uint32_t choose_line(const State& state, const Lines& lines) {
    uint32_t best = shortest(state, lines);
    float most = 0;
    int probes = 0;
    for (uint32_t line : lines) {
      if (state[line].size() != 2) continue;
      float product = 1;
      for (Set rest = state[line]; !rest.empty();) {
        probe_ = state;
        if ((product *= cover_.keep_only(probe_, line, Set::of(rest.pop()))) < 0) return line;
      }
      if (product > most) {
        most = product;
        best = line;
      }
      if (++probes == most_probes) break;
    }
    return best;
  }

  // Moves the lines that hang together with the last open one from `open` to `part`.
  void take_part(Level& here) {
    uint32_t *next = queue_.data(), *end = next, *const full = next + here.open.size();
    const uint64_t visit = ++visits_;
    *end++ = here.open.back();
    seen_[*next] = visit;
    for (; next < end && end < full; ++next)
      for (Set rest = here.state[*next]; !rest.empty();)
        for (Slot other : cover_.partners({uint32_t(rest.pop()), *next})) {
          *end = other.line;
          end += seen_[other.line] != visit;
          seen_[other.line] = visit;
        }
    const auto is_reached = [&](uint32_t line) { return seen_[line] == visit; };
    here.part.clear();
    std::copy_if(here.open.begin(), here.open.end(), std::back_inserter(here.part), is_reached);
    here.open.erase(std::remove_if(here.open.begin(), here.open.end(), is_reached), here.open.end());
  }

  Cover<Set> cover_;
  Packed packed_;
  double lines_to_pack_ = 60;
  Lines all_, queue_;
  std::vector<uint64_t> seen_;
  std::vector<Key> keys_;  // by line
  std::deque<Level> levels_;
  State probe_;
  Memo* memo_ = nullptr;
  Key salt_;
  uint64_t end_ = 0, visits_ = 0;
};

}  // namespace qcp
