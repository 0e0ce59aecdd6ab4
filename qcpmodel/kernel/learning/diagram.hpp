// A sum between two bounds as a decision diagram, on which filtering is domain consistent.
//
// There is a layer for each addend, and an edge for each of its options. A node stands for the sum so far,
// and every path ends in the one last node.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "bits.hpp"
#include "learning/trail.hpp"

namespace qcp {

class Diagram : public LazyPropagator {
  using Set = Bits<1>;

 public:
  // Null if it would have more edges than that, or if an addend has more options than a Set holds.
  static std::unique_ptr<Diagram> of(const std::vector<Addend>& addends, int64_t low, int64_t high,
                                     size_t most_edges) {
    const std::vector<Targets> layers = unfolded(addends, low, high, most_edges);
    return layers.size() == addends.size() ? std::make_unique<Diagram>(addends, layers) : nullptr;
  }

  // For one layer, by node and option: the node in the next layer, or `nowhere`.
  using Targets = std::vector<int32_t>;

  Diagram(const std::vector<Addend>& addends, const std::vector<Targets>& layers)
      : LazyPropagator(addends), open_(addends.size()), nodes_(1, Node{{}, 0, uint32_t(addends.size())}) {
    std::vector<int32_t> merged{end};
    for (size_t layer = layers.size(); layer--;) merged = add_layer(layer, layers[layer], merged);
    start_ = merged[0];
    verdicts_.resize(nodes_.size());
    visits_.resize(nodes_.size());
    reached_.resize(nodes_.size() + 1);
  }

  size_t work() const override { return 50 + edges_.size() / 8; }

  bool filter(Trail& trail, Reason self) override {
    if (start_ == nowhere) return trail.imply(never, self);
    read([&](Literal literal) { return !trail.is_false(literal); });
    unsupported_ = open_;
    layers_in_doubt_ = addends_.size();
    if (!gather_supports(start_)) return trail.imply(never, self);
    for (size_t layer = 0; layer < layers_in_doubt_; ++layer)
      for (Set rest = unsupported_[layer]; !rest.empty();)
        if (!trail.imply(negation(addends_[layer][rest.pop()].literal), self)) return false;
    return true;
  }

  // A cut of false options between the start and the nodes that lead on (Gange, Stuckey and Szymanek).
  void explain(const Trail& trail, Literal implied, uint32_t before, Literals& causes) override {
    if (start_ == nowhere) return;
    read([&](Literal literal) { return !trail.was_false(literal, before); });
    std::vector<Set> ruled_out(addends_.size());
    for (size_t layer = 0; layer < addends_.size() && implied != never; ++layer)
      for (size_t option = 0; option < addends_[layer].size(); ++option)
        if (addends_[layer][option].literal == negation(implied)) {
          open_[layer] = Set::of(option);
          ruled_out[layer] = Set::all() - open_[layer];
        }
    reached_[0] = start_;
    for (size_t layer = 0, first = 0, count = 1; layer < addends_.size(); ++layer) {
      const size_t last = count, first_cause = causes.size();
      Set cut;
      for (size_t at = first; at < last; ++at) {
        const Node& node = nodes_[reached_[at]];
        for (Set rest = node.options - open_[layer] - ruled_out[layer] - cut; !rest.empty();)
          if (const int option = rest.pop(); leads_on(edges_[node.first_edge + option])) cut.add(option);
      }
      for (; first < last; ++first)
        count = follow(nodes_[reached_[first]], Set::all() - cut - ruled_out[layer], count);
      while (!cut.empty())
        if (const Literal literal = addends_[layer][cut.pop()].literal; trail.of(literal).level)
          causes.push_back(literal);
      shorten(trail, addends_[layer], before, first_cause, causes);
    }
  }

 private:
  static constexpr int32_t nowhere = -1, end = 0;

  struct Node {
    Set options;  // that have an edge
    uint32_t first_edge, layer;
  };

  // The states that can be reached, as far as the bounds of the later addends allow. It stops at the limit.
  static std::vector<Targets> unfolded(const std::vector<Addend>& addends, int64_t low, int64_t high,
                                       size_t most_edges) {
    std::vector<int64_t> least(addends.size() + 1), most(least.size());
    for (size_t layer = addends.size(); layer--;) {
      const auto [lightest, heaviest] = std::minmax_element(
          addends[layer].begin(), addends[layer].end(), [](auto& a, auto& b) { return a.weight < b.weight; });
      least[layer] = least[layer + 1] + lightest->weight;
      most[layer] = most[layer + 1] + heaviest->weight;
    }
    std::vector<Targets> layers;
    std::vector<int64_t> states(1);
    for (size_t next = 1, edges = 0; next <= addends.size(); ++next) {
      if (addends[next - 1].size() > Set::capacity) break;
      if ((edges += states.size() * addends[next - 1].size()) > most_edges) break;
      std::map<int64_t, int32_t> numbers;
      std::vector<int64_t> following;
      Targets& targets = layers.emplace_back();
      for (const int64_t sum : states)
        for (const Option& option : addends[next - 1]) {
          const int64_t state = sum + option.weight;
          if (state + least[next] > high || state + most[next] < low) {
            targets.push_back(nowhere);
          } else if (next == addends.size()) {
            targets.push_back(end);
          } else {
            const auto [entry, is_new] = numbers.try_emplace(state, following.size());
            if (is_new) following.push_back(state);
            targets.push_back(entry->second);
          }
        }
      states = std::move(following);
    }
    return layers;
  }

  // Drops the dead ends and merges equal nodes. `later` has what has become of the next layer's states.
  std::vector<int32_t> add_layer(size_t layer, Targets targets, const std::vector<int32_t>& later) {
    for (int32_t& target : targets) target = target == nowhere ? nowhere : later[target];
    std::map<Targets, int32_t> numbers;
    std::vector<int32_t> merged;
    const size_t width = addends_[layer].size();
    for (auto row = targets.begin(); row != targets.end(); row += width) {
      Node node{{}, uint32_t(edges_.size()), uint32_t(layer)};
      for (size_t option = 0; option < width; ++option) node.options.add_if(row[option] != nowhere, option);
      if (node.options.empty()) {
        merged.push_back(nowhere);
        continue;
      }
      const auto [entry, is_new] = numbers.try_emplace(Targets(row, row + width), nodes_.size());
      if (is_new) {
        nodes_.push_back(node);
        edges_.insert(edges_.end(), row, row + width);
      }
      merged.push_back(entry->second);
    }
    return merged;
  }

  template <class IsOpen>
  void read(IsOpen is_open) {
    for (size_t layer = 0; layer < addends_.size(); ++layer) {
      Set open;
      for (size_t option = 0; option < addends_[layer].size(); ++option)
        open.add_if(is_open(addends_[layer][option].literal), option);
      open_[layer] = open;
    }
    visit_ += 2;
    verdicts_[end] = visit_ + 1;
  }

  // Adds the node's new children by these options to the `count` nodes that are reached.
  size_t follow(const Node& node, Set options, size_t count) {
    for (Set rest = node.options & options; !rest.empty();) {
      const int32_t child = reached_[count] = edges_[node.first_edge + rest.pop()];
      count += std::exchange(visits_[child], visit_) != visit_;
    }
    return count;
  }

  // Whether open options lead from the node to the end.
  bool leads_on(int32_t index) {
    if (verdicts_[index] >= visit_) return verdicts_[index] > visit_;
    const Node& node = nodes_[index];
    bool leads = false;
    for (Set rest = node.options & open_[node.layer]; !leads && !rest.empty();)
      leads = leads_on(edges_[node.first_edge + rest.pop()]);
    verdicts_[index] = visit_ + leads;
    return leads;
  }

  // The same, but it goes on as long as a path may support a further option (Cheng and Yap).
  bool gather_supports(int32_t index) {
    const Node& node = nodes_[index];
    Set& unsupported = unsupported_[node.layer];
    bool leads = false;
    for (Set rest = node.options & open_[node.layer]; !rest.empty();) {
      if (leads && node.layer + 1 >= layers_in_doubt_ && (rest = rest & unsupported).empty()) break;
      const int option = (rest & unsupported).empty() ? rest.first() : (rest & unsupported).first();
      rest.remove(option);
      const int32_t child = edges_[node.first_edge + option];
      if (verdicts_[child] >= visit_ ? verdicts_[child] == visit_ : !gather_supports(child)) continue;
      leads = true;
      unsupported.remove(option);
      while (layers_in_doubt_ && unsupported_[layers_in_doubt_ - 1].empty()) --layers_in_doubt_;
    }
    verdicts_[index] = visit_ + leads;
    return leads;
  }

  std::vector<Set> open_, unsupported_;
  size_t layers_in_doubt_ = 0;  // the later ones have no unsupported option
  std::vector<Node> nodes_;     // children come before their parents
  std::vector<int32_t> edges_, reached_;
  // By node: the last visit that met it, plus 1 in a verdict if it leads on.
  std::vector<uint64_t> visits_, verdicts_;
  int32_t start_;
  uint64_t visit_ = 0;
};

}  // namespace qcp
