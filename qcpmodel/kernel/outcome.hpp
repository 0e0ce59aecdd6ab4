// How a search has ended, for now.
#pragma once

namespace qcp {

enum class Outcome { solved, exhausted, paused };

}  // namespace qcp
