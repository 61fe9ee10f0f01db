// Between a draft, which knows about when each trip leaves, and flexible orders.
#pragma once

#include "draft/draft.hpp"

namespace hadr::search {

// Makes orders of a plan whose trips are the draft's with these ids. A trip that is not kept may leave as
// soon as its unit or its cargo can be there. Each awaits the cargo that is planned for it.
void give_orders(const Network& network, std::span<const Dispatch> all, std::span<const int> ids, Plan& plan);

// Those of the plan, and those of `more` for cargo that it neither awaits nor has aboard.
std::vector<Await> merged_awaits(const Problem& problem, const Plan& plan, const std::vector<Await>& more);

// Those for cargo that the plan has aboard.
HADR_API std::vector<Await> needed_awaits(const Plan& plan);

// For a trip of a plan whose feeders have the draft's `ids`, about when the cargo that it awaits is in.
double usual_departure(const Draft& draft, const Plan& plan, int trip, std::span<const Await> awaits,
                       std::span<const int> ids);

}  // namespace hadr::search
