// From a Plan to a Draft and back.
#pragma once

#include "draft/draft.hpp"

namespace hadr::search {

// Adds the plan's trips to an empty draft, but for those that break a rule, and then as much of its cargo as
// fits. Gives each trip's id, or kNone.
std::vector<int> start_from(Draft& draft, const Plan& plan);
// The same, but all trips are kept as they are, whatever rules they break. Each must have a course.
std::vector<int> pin_trips(Draft& draft, const Plan& plan);

// Loads as much of the shipments as fits. `ids` has the draft's id for each trip that they name.
void load_shipments(Draft& draft, std::span<const Shipment> shipments, std::span<const int> ids);

Trip trip_of(const Network& network, const Dispatch& trip);

// `all` are a draft's trips by id. The plan has those with these ids, in this order, or else all in the order
// of their units.
Plan plan_of(const Network& network, std::span<const Dispatch> all, std::span<const int> ids);
Plan plan_of(const Network& network, std::span<const Dispatch> all);

}  // namespace hadr::search
