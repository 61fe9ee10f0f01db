// The cargo program of fixed trips with any stops, by column generation on Clp.
#pragma once

#include "rounds/transport.hpp"

namespace hadr::rounds {

// The best loose cargo for what the hold has left. The hints are tried first. Whatever stops it, or makes Clp
// fail, leaves the last optimum.
std::vector<Column> best_columns(const Transport& transport, const Hold& hold,
                                 const std::vector<Column>& hints, const Stop& stop);

}  // namespace hadr::rounds
