// The best cargo for whole plans, by column generation on Clp and with the true laws.
#pragma once

#include "draft/draft.hpp"
#include "hadr/search.hpp"

namespace hadr::search {

// The trips of a plan or a draft as they are, with the best cargo in whole packs. It is no worse than the
// cargo that they came with, as far as that fits.
HADR_API Plan load_packs(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop);

// The feasible plan `settled`, and the best further cargo for the stock, demand, room and money that it
// leaves. The trips whose numbers are in `closed` get no more.
HADR_API Plan load_around(const Problem& problem, const Plan& settled, const Stop& stop,
                          const std::vector<int>& closed = {}, bool picks_up = true);

// Loads a committed draft again, unless that loses merit.
HADR_API void reload(Draft& draft, const Stop& stop);
// The same in steps, after each of which `end_step(is no worse)` must commit or roll back.
void reload(Draft& draft, const std::function<void(bool)>& end_step, const Stop& stop);

}  // namespace hadr::search
