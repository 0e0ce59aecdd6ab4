// Estimates the number of exact covers by sequential Monte Carlo; docs/search.md explains it.
#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "cover/bethe_estimate.hpp"
#include "cover/counter.hpp"
#include "random.hpp"
#include "stop.hpp"

namespace qcp {

template <class Set>
class Population {
  using State = typename Cover<Set>::State;

 public:
  Population(const Lists& lines, size_t variables)
      : counter_(lines, variables), cover_(counter_.cover()), bethe_(cover_), memo_(memo_bits, Stop()) {
    State root;
    if (!cover_.load(std::vector<bool>(variables, true), root)) return;
    first_ = {root, Scales(root.size(), 1), list_open(root), 0, 0};
    first_->estimate = bethe_.rescale(root, open_, first_->scales, first_sweeps);
  }

  // The log of an unbiased estimate, from this many particles. After a stop it means nothing.
  double estimate(size_t size, uint64_t seed, const Stop& stop) {
    if (!first_) return nothing;
    Random random(seed);
    particles_.assign(size, *first_);
    double settled = nothing, slope = first_slope;
    size_t level = first_->open;
    do {
      level *= shrinking;
      const Mean before = mean(slope);
      for (Particle& particle : particles_) advance(particle, level, random, stop);
      const Mean after = mean(slope);
      if (after.total == nothing) break;
      // With the right slope, the total stays level from step to step.
      slope += learning * (before.total - after.total) / std::max(before.open - after.open, least_step);
      settled = log_sum(settled, settle(level, stop));
    } while (resample(slope, random) && !stop.requested());
    return settled - std::log(size);
  }

 private:
  static constexpr double nothing = -std::numeric_limits<double>::infinity();
  static constexpr double shrinking = 0.9, first_slope = 0.6, learning = 0.3, least_step = 30;
  // The relaxation is less sure of its favourites than the covers are.
  static constexpr double sharpness = 1.1, least_value = 1e-3;
  static constexpr int first_sweeps = 50, sweeps = 3, memo_bits = 12, work_per_line = 24;

  // Weights and Bethe estimates are logs.
  struct Particle {
    State state;
    Scales scales;
    size_t open;
    double estimate, weight;

    double resampling_weight(double slope) const { return weight + estimate - slope * open; }
  };

  // The log of the sum of the resampling weights, and the mean number of open lines by that measure.
  struct Mean {
    double total, open;
  };

  static double log_sum(double one, double other) {
    return other == nothing ? one : std::max(one, other) + std::log1p(std::exp(-std::abs(one - other)));
  }

  Mean mean(double slope) const {
    double total = nothing, open = 0;
    for (const Particle& each : particles_) total = log_sum(total, each.resampling_weight(slope));
    for (const Particle& each : particles_)
      open += each.open * std::exp(each.resampling_weight(slope) - total);
    return {total, open};
  }

  // Makes random choices until at most so many lines are open.
  void advance(Particle& particle, size_t level, Random& random, const Stop& stop) {
    if (particle.open <= level || particle.weight == nothing) return;
    while (list_open(particle.state) > level)
      if (stop.requested() || !cover_.place(particle.state, draw(particle, choose_line(particle), random))) {
        particle.weight = nothing;
        return;
      }
    particle.open = open_.size();
    particle.estimate = bethe_.rescale(particle.state, open_, particle.scales, sweeps);
  }

  // Of the shortest lines, the one with the clearest favourite.
  uint32_t choose_line(const Particle& particle) const {
    uint32_t best = shortest(particle.state, open_);
    double clearest = 0;
    for (uint32_t line : open_) {
      if (particle.state[line].size() != particle.state[best].size()) continue;
      double sum = 0, most = 0;
      for (Set rest = particle.state[line]; !rest.empty();) {
        const double value = bethe_.value(particle.scales, {uint32_t(rest.pop()), line});
        sum += value;
        most = std::max(most, value);
      }
      if (most > clearest * sum) {
        clearest = most / sum;
        best = line;
      }
    }
    return best;
  }

  // By the values in the relaxation. The particle's weight grows by the odds against the choice.
  Slot draw(Particle& particle, uint32_t line, Random& random) const {
    std::array<double, Set::capacity + 1> sums{0};
    int count = 0;
    for (Set rest = particle.state[line]; !rest.empty(); ++count) {
      const double value = bethe_.value(particle.scales, {uint32_t(rest.pop()), line});
      sums[count + 1] = sums[count] + std::pow(std::fmin(std::fmax(value, least_value), 1), sharpness);
    }
    const int rank = std::upper_bound(&sums[1], &sums[count], sums[count] * random.fraction()) - &sums[1];
    particle.weight += std::log(sums[count] / (sums[rank + 1] - sums[rank]));
    return {uint32_t(particle.state[line].nth(rank)), line};
  }

  // Takes out the particles whose covers are quickly counted, and returns the log of what they stand for.
  double settle(size_t level, const Stop& stop) {
    double settled = nothing;
    int patience = 2;
    for (Particle& each : particles_) {
      // While most tries fail, only a particle that is far ahead gets one.
      if (each.weight == nothing || stop.requested() || (patience <= 0 && each.open > level * 0.8)) continue;
      const auto counted = counter_.count(each.state, memo_, 0, work_per_line * each.open);
      patience += counted.is_whole ? 1 : -1;
      if (!counted.is_whole) continue;
      for (uint64_t factor : counted.factors) each.weight += std::log(factor);
      settled = log_sum(settled, std::exchange(each.weight, nothing));
    }
    return settled;
  }

  size_t list_open(const State& state) {
    keep_open(state, counter_.lines(), open_);
    return open_.size();
  }

  // Systematic resampling: heavy particles take the places of the others. False if none is left.
  bool resample(double slope, Random& random) {
    const double total = mean(slope).total, size = particles_.size();
    if (total == nothing) return false;
    std::vector<size_t> parents, places;
    double due = random.fraction();
    for (size_t i = 0; i < particles_.size(); ++i) {
      const double share = size * std::exp(particles_[i].resampling_weight(slope) - total);
      const size_t copies = due += share;
      due -= copies;
      if (copies) {
        particles_[i].weight -= std::log(share);
        parents.insert(parents.end(), copies - 1, i);
      } else {
        particles_[i].weight = nothing;
        places.push_back(i);
      }
    }
    for (size_t i = 0; i < std::min(parents.size(), places.size()); ++i)
      particles_[places[i]] = particles_[parents[i]];
    return true;
  }

  Counter<Set> counter_;
  Cover<Set>& cover_;
  BetheEstimate<Set> bethe_;
  Memo memo_;
  std::optional<Particle> first_;
  std::vector<Particle> particles_;
  std::vector<uint32_t> open_;
};

}  // namespace qcp
