// Costs that fit no table, kept up to date term by term as lines change; see network.py and terms.py.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "model.hpp"

namespace qcp {

// Each term comes after its parts, and has the numbers that its operation needs.
struct Network {
  enum Operation : int32_t {
    constant,
    line,
    sum,
    product,
    quotient,
    remainder,
    absolute,
    least,
    greatest,
    lookup,
    pick,
    within,
    different
  };

  Span<int32_t> operations;
  Lists parts;
  Span<int64_t> number_starts, numbers;
  Span<double> weights;
};

class TermNetwork {
 public:
  // `values` are by line.
  TermNetwork(const Network& network, const std::vector<int16_t>& values)
      : term_of_line_(values.size(), none) {
    terms_.resize(network.operations.size);
    for (uint32_t index = 0; index < terms_.size(); ++index) {
      Term& term = terms_[index];
      term.operation = Network::Operation(network.operations[index]);
      term.weight = network.weights[index];
      term.numbers.assign(network.numbers.begin() + network.number_starts[index],
                          network.numbers.begin() + network.number_starts[index + 1]);
      term.parts.assign(network.parts[index].begin(), network.parts[index].end());
      if (term.operation == Network::line) term_of_line_[term.numbers[0]] = index;
      if (term.operation == Network::different) term.times.resize(term.numbers[1] + 1 - term.numbers[0]);
      for (uint32_t place = 0; place < term.parts.size(); ++place) {
        terms_[term.parts[place]].users.push_back({index, place});
        note(term, place, terms_[term.parts[place]].value, +1);
      }
      term.value = term.operation == Network::line ? on_line(term, values[term.numbers[0]]) : evaluated(term);
      cost_ += term.weight * term.value;
    }
  }

  bool empty() const { return terms_.empty(); }
  double cost() const { return cost_; }

  // The other terms follow in settle().
  void set_line(int line, int value) {
    if (const uint32_t index = term_of_line_[line]; index != none)
      assign(terms_[index], on_line(terms_[index], value));
  }

  void settle() {
    while (!stale_.empty()) {
      Term& term = terms_[stale_.top()];
      stale_.pop();
      term.is_stale = false;
      assign(term, evaluated(term));
    }
  }

 private:
  static constexpr uint32_t none = -1;

  struct Use {
    uint32_t term, place;
  };
  struct Term {
    Network::Operation operation;
    bool is_stale = false;
    int64_t value = 0, running = 0;  // a sum so far, or the number of different values
    double weight;
    std::vector<int64_t> numbers;
    std::vector<uint32_t> parts, times;
    std::vector<Use> users;
  };

  // Beyond the end of a rectangle's short line, a symbol is missing from it.
  static int64_t on_line(const Term& term, int value) { return value < term.numbers[1] ? value + 1 : 0; }

  // A part's value comes, or goes.
  static void note(Term& term, uint32_t place, int64_t value, int sign) {
    if (term.operation == Network::sum) term.running += sign * term.numbers[1 + place] * value;
    if (term.operation != Network::different || value < term.numbers[0]) return;
    uint32_t& times = term.times[value - term.numbers[0]];
    term.running -= times > 0;
    times += sign;
    term.running += times > 0;
  }

  void assign(Term& term, int64_t value) {
    const int64_t old = std::exchange(term.value, value);
    if (old == value) return;
    cost_ += term.weight * (value - old);
    for (const auto& [index, place] : term.users) {
      note(terms_[index], place, old, -1);
      note(terms_[index], place, value, +1);
      if (!std::exchange(terms_[index].is_stale, true)) stale_.push(index);
    }
  }

  int64_t evaluated(const Term& term) const {
    const auto part = [&](size_t place) { return terms_[term.parts[place]].value; };
    const auto by_value = [&](uint32_t a, uint32_t b) { return terms_[a].value < terms_[b].value; };
    const std::vector<int64_t>& numbers = term.numbers;
    switch (term.operation) {
      case Network::sum:
        return numbers[0] + term.running;
      case Network::product:
        return part(0) * part(1);
      case Network::quotient:
      case Network::remainder: {
        const int64_t divisor = part(1) ? part(1) : 1, rest = (part(0) % divisor + divisor) % divisor;
        return term.operation == Network::remainder ? rest : (part(0) - rest) / divisor;
      }
      case Network::absolute:
        return std::abs(part(0));
      case Network::least:
        return terms_[*std::min_element(term.parts.begin(), term.parts.end(), by_value)].value;
      case Network::greatest:
        return terms_[*std::max_element(term.parts.begin(), term.parts.end(), by_value)].value;
      case Network::lookup: {
        const size_t size = numbers.size() / 2;
        const auto keys = numbers.begin() + 1, key = std::lower_bound(keys, keys + size, part(0));
        return key != keys + size && *key == part(0) ? key[size] : numbers[0];
      }
      case Network::pick:
        return part(1 + part(0) - numbers[0]);
      case Network::within:
        return numbers[0] <= part(0) && part(0) <= numbers[1];
      case Network::different:
        return term.running;
      default:
        return numbers[0];
    }
  }

  std::vector<Term> terms_;
  std::vector<uint32_t> term_of_line_;
  std::priority_queue<uint32_t, std::vector<uint32_t>, std::greater<>> stale_;
  double cost_ = 0;
};

}  // namespace qcp
