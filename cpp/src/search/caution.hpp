// The mean of the worst tenth is a mean under other chances, which follow the plan. So a search has caution
// if it plans for a problem with those chances.
#pragma once

#include "hadr/plan.hpp"

namespace hadr::search {

// The chances of a problem, and the factors on all hours and on all chances of being blocked.
struct Outlook {
  std::vector<double> risks = {};
  double hours = 1, blocked = 1;
};

// With this weight on the worst tenth of a feasible plan, and the rest on all worlds.
HADR_API Outlook outlook_of(const Problem& problem, const Plan& plan, double caution);
HADR_API Outlook between(const Outlook& one, const Outlook& other, double share);
// It has the same feasible plans, and no caution.
HADR_API Problem seen_with(const Problem& problem, const Outlook& outlook);

}  // namespace hadr::search
