// The walk for symmetric squares. A triple and its mirror image move as one orbit, and a line and its
// mirror image are one line, so an orbit covers three lines again. Moves are drawn at random. The public
// members are those of walk.hpp.
//
// Off the diagonal a symbol comes in pairs, so at an odd order it is on the diagonal once. That is the third
// line of a diagonal orbit. At an even order, such an orbit has only two.
#pragma once

#include <array>
#include <deque>
#include <numeric>
#include <utility>
#include <vector>

#include "stop.hpp"
#include "walk/frequency_memory.hpp"
#include "walk/penalties.hpp"

namespace qcp {

class MirrorWalk {
 public:
  // `equivalences` has pairs of variables. Pre: `start` has both of a pair or neither.
  MirrorWalk(const Model& model, uint64_t seed, Span<int16_t> start, Span<float> biases,
             Span<int32_t> equivalences)
      : order_(model.order),
        no_line_(3 * order_ * order_),
        symbols_(model.fixed.begin(), model.fixed.end()),
        merged_(no_line_),
        owners_(no_line_ + 1 + order_, nobody),
        places_(owners_.size(), covered),
        short_term_(owners_.size()),
        penalties_(model),
        uncovered_time_(no_line_ + penalties_.size()),
        random_(seed),
        slack_(draw_slack(4096, random_)) {
    gather_orbits(model, biases, equivalences);
    list_candidates();
    line_size_ = double(candidates_.size()) / (uncovered_.size() + 1);
    most_penalised_ = std::min<size_t>(uncovered_.size() / 4 + 1, 800);
    for (uint32_t orbit = 1; orbit < orbits_.size(); ++orbit)
      if (holds(start.items, orbits_[orbit].triples[0])) place(orbit), penalty_of(orbit, +1);
    fewest_flaws_ = flaws(), best_ = symbols_;
  }

  size_t constraints() const { return uncovered_time_.size(); }
  uint32_t holes() const { return (uncovered_.size() + 2) / 3; }
  uint32_t flaws() const { return holes() + penalties_.violations(); }
  uint32_t fewest_flaws() const { return fewest_flaws_; }
  const std::vector<int16_t>& symbols() const { return symbols_; }
  const std::vector<int16_t>& best_symbols() const { return best_; }

  void set_weights(const float* weights, float intensification) {
    for (size_t index = 1; index < orbits_.size(); ++index) {
      float nats = orbits_[index].bias + intensification * frequencies_.lean(index - 1);
      for (Triple triple : orbits_[index].triples)
        for (int line : lines_of(triple, order_)) nats += weights[line] / 2;
      orbits_[index].weight = steps_per_nat * std::clamp(nats, -5.f, 5.f);
      if (orbits_[index].lines[2] == no_line_) orbits_[index].weight -= two_line_handicap;
    }
    penalties_.set_weights(weights + no_line_);
  }

  double remember(float rate) { return frequencies_.remember(*this, symbols_, rate); }

  std::vector<int32_t> take_uncovered_time() {
    std::vector<int32_t> time = std::exchange(uncovered_time_, std::vector<int32_t>(constraints()));
    for (uint32_t line = 0; line < no_line_; ++line) time[line] = time[merged_[line]];
    return time;
  }

  double run(uint64_t slides, double temperature, int penalised, const Stop& stop) {
    double notes = 0, sum = 0, sum_of_squares = 0;
    for (uint64_t tried = 0; flaws() && tried < slides && !stop.requested(); ++notes) {
      if (penalties_.violations() && (uncovered_.empty() || random_.below(4) == 0)) mend();
      note_uncovered_lines(penalised_factor * penalised);
      sum += holes(), sum_of_squares += double(holes()) * holes();
      const uint32_t tries = tries_per_note * (uncovered_.size() + 1);
      const uint32_t split_odds =
          std::min(1.0, splits_per_degree * temperature / line_size_ / (uncovered_.size() + 1)) * 0x10000 +
          random_.below(256) / 256.0;
      for (uint32_t i = 0; i < tries && !uncovered_.empty(); ++i) try_move(split_odds);
      if (flaws() < fewest_flaws_) fewest_flaws_ = flaws(), best_ = symbols_;
      tried += 2 * tries;
    }
    return notes ? (sum_of_squares - sum * sum / notes) / notes : 0;
  }

  void reopen(uint32_t count) {
    for (size_t tries = symbols_.size() * 8; tries && holes() < count; --tries)
      if (const uint32_t orbit = owners_[random_.below(no_line_)]; orbit != nobody) kick(orbit);
  }

  // For FrequencyMemory.
  int order() const { return order_; }
  size_t triples() const { return orbits_.size() - 1; }
  template <class Visit>
  void for_each_triple(Visit visit) const {
    for (size_t index = 0; index < triples(); ++index) visit(index, orbits_[index + 1].triples[0]);
  }

 private:
  static constexpr uint32_t nobody = 0, covered = -1, tries_per_note = 24;
  static constexpr double splits_per_degree = 0.7;
  static constexpr int two_line_handicap = steps_per_nat, penalised_factor = 3;

  struct Orbit {
    std::array<uint32_t, 3> lines;  // a missing one is no_line_
    std::array<Triple, 2> triples;
    int weight;
    float bias;
  };
  struct Candidate {
    uint32_t orbit;
    std::array<uint32_t, 2> other_lines;
  };

  bool holds(const int16_t* square, Triple t) const { return square[t.row * order_ + t.column] == t.symbol; }

  // Offers a random uncovered line to one of its orbits. Evicting two others is a split, and rare.
  bool try_move(uint32_t split_odds) {
    const uint64_t bits = random_.next();
    const auto pick = [bits](int shift, size_t count) { return (bits >> shift & 0xffff) * count >> 16; };
    const uint32_t line = uncovered_[pick(0, uncovered_.size())];
    const Candidate& candidate = candidates_[starts_[line] + pick(16, starts_[line + 1] - starts_[line])];
    const uint32_t first = owners_[candidate.other_lines[0]], second = owners_[candidate.other_lines[1]];
    if ((first != nobody) & (second != nobody) & (pick(32, 0x10000) >= split_odds)) return false;

    const int loss = weight_of(first) + weight_of(second) - weight_of(candidate.orbit);
    const bool closes = first == nobody && second == nobody && candidate.other_lines[1] != no_line_;
    const int allowance = (closes ? largest_slack : -loss) + slack_[pick(48, slack_.size())];
    if (!penalties_.size() ? allowance < 0 : !exchange({first, second}, candidate.orbit, allowance))
      return false;
    evict(first), evict(second), place(candidate.orbit);
    return true;
  }

  int weight_of(uint32_t index) const {
    const auto [a, b, c] = orbits_[index].lines;
    return orbits_[index].weight + short_term_[a] + short_term_[b] + short_term_[c];
  }

  bool exchange(std::array<uint32_t, 2> old, uint32_t fresh, int allowance) {
    for (uint32_t orbit : old) allowance -= penalty_of(orbit, -1);
    if (penalty_of(fresh, +1) <= allowance) return true;
    penalty_of(fresh, -1), penalty_of(old[0], +1), penalty_of(old[1], +1);
    return false;
  }

  // Enters the orbit in the penalties, or takes it out, and returns the loss.
  int penalty_of(uint32_t index, int sign) {
    const auto& [one, other] = orbits_[index].triples;
    const auto count = [&](Triple t) { return sign > 0 ? penalties_.add(t) : penalties_.remove(t); };
    const int loss = index == nobody ? 0 : count(one);
    return loss + (one.row == other.row ? 0 : count(other));
  }

  void place(uint32_t index) {
    for (Triple t : orbits_[index].triples) symbols_[t.row * order_ + t.column] = t.symbol;
    for (uint32_t line : orbits_[index].lines) toggle(line, index);
  }

  void evict(uint32_t index) {
    if (index == nobody) return;
    for (Triple t : orbits_[index].triples) symbols_[t.row * order_ + t.column] = hole;
    for (uint32_t line : orbits_[index].lines) toggle(line, nobody);
  }

  // Uncovers a covered line, and gives an uncovered one to `owner`.
  void toggle(uint32_t line, uint32_t owner) {
    if (line == no_line_) return;
    if (places_[line] == covered) {
      owners_[line] = nobody, places_[line] = uncovered_.size();
      uncovered_.push_back(line);
      return;
    }
    places_[uncovered_[places_[line]] = uncovered_.back()] = places_[line];
    uncovered_.pop_back();
    places_[line] = covered;
    owners_[line] = owner;
  }

  void kick(uint32_t orbit) {
    const bool was_full = uncovered_.empty();
    penalty_of(orbit, -1), evict(orbit);
    // With nothing else uncovered, the orbit would come straight back.
    for (int tries = 0; was_full && tries < 8 && !uncovered_.empty() && !try_move(0x10000);) ++tries;
  }

  void mend() {
    penalties_.survey(&uncovered_time_[no_line_]);
    const auto is_held = [&](Triple t) {
      return owners_[merged_[t.row * order_ + t.column]] != nobody && holds(symbols_.data(), t);
    };
    if (Triple culprit{}; penalties_.find_culprit(culprit, random_, is_held))
      kick(owners_[merged_[culprit.row * order_ + culprit.column]]);
  }

  void note_uncovered_lines(int penalised) {
    for (uint32_t line : uncovered_)
      if (line < no_line_) ++uncovered_time_[line];
    for (; penalised && !uncovered_.empty(); --penalised) {
      penalised_.push_back(uncovered_[random_.below(uncovered_.size())]);
      ++short_term_[penalised_.back()];
      if (penalised_.size() > most_penalised_) --short_term_[penalised_.front()], penalised_.pop_front();
    }
  }

  void gather_orbits(const Model& model, Span<float> biases, Span<int32_t> equivalences) {
    std::iota(merged_.begin(), merged_.end(), 0);
    std::vector<uint32_t> image_of(model.triples.size);
    std::iota(image_of.begin(), image_of.end(), 0);
    for (size_t at = 0; at < equivalences.size; ++at)
      image_of[equivalences[at] - 1] = equivalences[at ^ 1] - 1;
    for (size_t one = 0; one < image_of.size(); ++one) {
      const auto lines = lines_of(model.triples[one], order_),
                 images = lines_of(model.triples[image_of[one]], order_);
      // A symbol's line in a row mirrors its line in a column.
      for (int kind = 0; kind < 3; ++kind)
        merged_[lines[kind]] = std::min(lines[kind], images[(3 - kind) % 3]);
    }
    orbits_.push_back({{no_line_, no_line_, no_line_}, {}, 0, 0});
    for (size_t one = 0; one < image_of.size(); ++one) {
      if (image_of[one] < one) continue;
      const auto [cell, in_column, in_row] = lines_of(model.triples[one], order_);
      const uint32_t in_diagonal = order_ % 2 ? no_line_ + 1 + model.triples[one].symbol : no_line_;
      const uint32_t last = image_of[one] == one ? in_diagonal : merged_[in_row];
      const float bias = biases.size ? (biases[one] + biases[image_of[one]]) / 2 : 0;
      orbits_.push_back({{merged_[cell], merged_[in_column], last},
                         {model.triples[one], model.triples[image_of[one]]},
                         0,
                         bias});
    }
  }

  void list_candidates() {
    starts_.resize(owners_.size() + 1);
    for (const Orbit& orbit : orbits_)
      for (uint32_t line : orbit.lines) ++starts_[line];
    const std::vector<uint32_t> sizes = starts_;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    candidates_.resize(3 * orbits_.size());
    for (uint32_t index = 0; index < orbits_.size(); ++index) {
      const auto [a, b, c] = orbits_[index].lines;
      candidates_[--starts_[a]] = {index, {b, c}};
      candidates_[--starts_[b]] = {index, {a, c}};
      candidates_[--starts_[c]] = {index, {a, b}};
    }
    for (uint32_t line = 0; line < no_line_; ++line) {
      if (!sizes[line]) continue;
      toggle(line, nobody);
      // Past the cells come the lines by column and symbol. An odd number of them needs the diagonal.
      if (const uint32_t in_diagonal = no_line_ + 1 + line % order_;
          line >= symbols_.size() && sizes[in_diagonal])
        toggle(in_diagonal, nobody);
    }
  }

  const int order_;
  const uint32_t no_line_;
  std::vector<int16_t> symbols_, best_;
  std::vector<Orbit> orbits_;  // the first is nobody
  std::vector<Candidate> candidates_;
  // By line: its name after merging, its first candidate, its orbit, and its place in uncovered_.
  std::vector<uint32_t> merged_, starts_, owners_, places_, uncovered_;
  std::vector<int16_t> short_term_;
  std::deque<uint32_t> penalised_;
  size_t most_penalised_;
  double line_size_;
  FrequencyMemory frequencies_;
  Penalties penalties_;
  std::vector<int32_t> uncovered_time_;
  uint32_t fewest_flaws_;
  Random random_;
  const std::vector<uint8_t> slack_;
};

}  // namespace qcp
