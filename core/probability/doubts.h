// What may undo an event's answer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/probability/joint.h"
#include "cotail/core/probability.h"

namespace cotail::core {

// Whether the largest episodes lean to one end of the rows in which all `columns` have a value.
bool Drifts(const Standardized& data, std::span<const std::size_t> columns,
            std::span<const JointEpisode> largest);

// Notes the levels that lie in a tie at a column's top, and those that most rows pass.
void CheckLevels(const Prepared& table, Probabilities& found);

// Gives each event the codes of the checks that name its columns, and adds `trend` for those whose
// columns show none though their joint extremes do.
void AddDoubts(const Prepared& table, std::span<const std::uint8_t> drifts, Probabilities& found);

}  // namespace cotail::core
