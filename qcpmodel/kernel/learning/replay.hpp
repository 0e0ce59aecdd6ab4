// Checks the reasons of clause learning in a build with assertions. A wrong one would lose completions.
#pragma once

#include <algorithm>

#include "learning/trail.hpp"

namespace qcp {

// Whether the causes were false in time, and the propagator fails on a fresh trail that has only them, the
// negation of what they imply, and what holds without a decision.
inline bool replays(LazyPropagator& propagator, const Trail& trail, Literal implied, uint32_t before,
                    const Literals& causes) {
  const auto was_false = [&](Literal cause) { return cause == implied || trail.was_false(cause, before); };
  if (!std::all_of(causes.begin(), causes.end(), was_false)) return false;

  Trail fresh(trail.variables());
  for (uint32_t at = 0; at < before && !trail.of(trail[at]).level; ++at) fresh.imply(trail[at], {});
  for (Literal cause : causes) fresh.imply(negation(cause), {});
  fresh.imply(negation(implied), {});
  for (const Addend& addend : propagator.addends())
    for (const Option& held : addend)
      for (const Option& rival : addend)
        if (fresh.is_true(held.literal) && &rival != &held && !fresh.imply(negation(rival.literal), {}))
          return true;
  return !propagator.filter(fresh, {});
}

}  // namespace qcp
