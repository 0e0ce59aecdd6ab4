// For each line of one square: its candidate triples, and their weights.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "model.hpp"
#include "walk/gaps.hpp"
#include "walk/slack.hpp"

namespace qcp {

// A line is an arrow (axis, from, to), and a third node picks one of its triples. Stride > order.
template <size_t Stride>
class LineTable {
 public:
  static constexpr size_t lines = 3 * Stride * Stride;
  static constexpr uint32_t nobody = Stride - 1;

  // Weights are logarithms in a byte. A triple that is no candidate weighs 0. Evicting nobody weighs 255,
  // which the margin above the heaviest makes the walk's one comparison reject, whatever the slack.
  static constexpr int neutral = 128;
  static constexpr int lightest = largest_slack + 1, heaviest = 254 - largest_slack;
  // What a partial square gains for each slide that it allows.
  static constexpr int mobility_bonus = 10;

  static size_t line(size_t axis, size_t from, size_t to) { return (axis * Stride + from) * Stride + to; }

  explicit LineTable(const Model& model)
      : order_(model.order),
        starts_(lines + 1),
        thirds_(3 * model.triples.size),
        weights_(lines * Stride),
        mobility_(lines) {
    for (Triple triple : model.triples) for_each_line(triple, [&](size_t at, int) { ++starts_[at]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (Triple triple : model.triples)
      for_each_line(triple, [&](size_t at, int third) {
        thirds_[--starts_[at]] = third;
        weights_[at * Stride + third] = neutral;
        mobility_[at] = mobility_bonus;
      });
    for (size_t at = 0; at < lines; ++at) weights_[at * Stride + nobody] = 255;
  }

  template <class Visit>
  static void for_each_line(Triple t, Visit visit) {
    visit(line(0, t.row, t.column), t.symbol);
    visit(line(1, t.column, t.symbol), t.row);
    visit(line(2, t.symbol, t.row), t.column);
  }

  Span<uint8_t> candidates(size_t at) const {
    return {thirds_.data() + starts_[at], starts_[at + 1] - starts_[at]};
  }

  // Indexed by line * Stride + third.
  const uint8_t* weights() const { return weights_.data(); }

  // By line: the bonus if it has candidates, so that a slide can pivot on it; otherwise 0.
  const uint8_t* mobility() const { return mobility_.data(); }

  int order() const { return order_; }
  size_t triples() const { return thirds_.size() / 3; }

  // Visits (index, triple), always in the same order.
  template <class Visit>
  void for_each_triple(Visit visit) const {
    size_t index = 0;
    for (int row = 0; row < order_; ++row)
      for (int column = 0; column < order_; ++column)
        for (uint8_t symbol : candidates(line(0, row, column)))
          visit(index++, Triple{0, uint8_t(row), uint8_t(column), symbol});
  }

  // From values in the order of the model's triples, if there are any.
  std::vector<float> in_own_order(const Model& model, Span<float> values) const {
    std::vector<float> ordered(values.size);
    std::vector<uint32_t> ends(starts_.begin() + 1,
                               starts_.begin() + 1 + (values.size ? Stride * Stride : 0));
    for (size_t i = 0; i < values.size; ++i)
      ordered[--ends[line(0, model.triples[i].row, model.triples[i].column)]] = values[i];
    return ordered;
  }

  void set_log_weight(Triple triple, float nats) {
    const uint8_t weight = std::clamp<float>(neutral + 0.5f + steps_per_nat * nats, lightest, heaviest);
    for_each_line(triple, [&](size_t at, int third) { weights_[at * Stride + third] = weight; });
  }

  void shift_weights(Arrow arrow, int steps) {
    const auto [axis, from, to] = arrow;
    uint8_t* const weights = weights_.data();
    for (size_t third : candidates(line(axis, from, to))) {
      uint8_t& weight = weights[line(axis, from, to) * Stride + third];
      weight = std::clamp(weight + steps, lightest, heaviest);
      weights[line(after(axis), to, third) * Stride + from] = weight;
      weights[line(before(axis), third, from) * Stride + to] = weight;
    }
  }

 private:
  const int order_;
  std::vector<uint32_t> starts_;
  std::vector<uint8_t> thirds_, weights_, mobility_;
};

}  // namespace qcp
