// The variables in a heap, by how often they have lately taken part in conflicts (VSIDS).
#pragma once

#include <cstdint>
#include <vector>

namespace qcp {

class Activity {
 public:
  explicit Activity(size_t variables) : scores_(variables + 1), places_(variables + 1, nowhere) {}

  bool empty() const { return heap_.empty(); }

  void insert(uint32_t variable) {
    if (places_[variable] != nowhere) return;
    heap_.push_back(variable);
    rise(variable, heap_.size() - 1);
  }

  uint32_t pop() {
    const uint32_t top = heap_.front(), last = heap_.back();
    heap_.pop_back();
    if (!empty()) sink(last);
    places_[top] = nowhere;
    return top;
  }

  void bump(uint32_t variable, double times = 1) {
    scores_[variable] += times * step_;
    if (places_[variable] != nowhere) rise(variable, places_[variable]);
  }

  void decay(double factor) {
    if ((step_ /= factor) < largest_step) return;
    for (double& score : scores_) score /= step_;
    step_ = 1;
  }

 private:
  static constexpr uint32_t nowhere = -1;
  static constexpr double largest_step = 1e100;

  void put(uint32_t variable, uint32_t place) {
    heap_[place] = variable;
    places_[variable] = place;
  }

  void rise(uint32_t variable, uint32_t place) {
    for (; place && scores_[heap_[(place - 1) / 2]] < scores_[variable]; place = (place - 1) / 2)
      put(heap_[(place - 1) / 2], place);
    put(variable, place);
  }

  void sink(uint32_t variable) {
    uint32_t place = 0;
    for (uint32_t child = 1; child < heap_.size(); child = 2 * place + 1) {
      child += child + 1 < heap_.size() && scores_[heap_[child + 1]] > scores_[heap_[child]];
      if (scores_[heap_[child]] <= scores_[variable]) break;
      put(heap_[child], place);
      place = child;
    }
    put(variable, place);
  }

  std::vector<double> scores_;
  std::vector<uint32_t> heap_, places_;
  double step_ = 1;
};

}  // namespace qcp
