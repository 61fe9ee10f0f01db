#include "draft/part.hpp"

#include <deque>
#include <numeric>

#include "draft/draft.hpp"
#include "draft/parameters.hpp"

namespace hadr::search {
namespace {

// Gives the unit to a part, and with it each unit that it hands cargo to or takes cargo from. Gives the
// nodes of all their stops.
std::vector<int> assign(const Draft& draft, int first, int part, std::vector<int>& part_of) {
  std::vector<int> units, nodes;
  const auto add = [&](int unit) {
    if (part_of[unit] == kNone) part_of[unit] = part, units.push_back(unit);
  };
  for (add(first); !units.empty();) {
    const int unit = units.back();
    units.pop_back();
    for (const int id : draft.duty(unit)) {
      const Dispatch& trip = draft[id];
      for (int stop = 0; stop < trip.stops(); ++stop) nodes.push_back(trip.visits[stop].node);
      for (const int onward : trip.onward) add(draft[onward].unit);
      for (const Inbound& inbound : trip.inbounds) {
        for (const int feeder : inbound.flows ? inbound.feeders.trips() : std::span<const int>())
          add(draft[feeder].unit);
      }
    }
  }
  return nodes;
}

// Each part grows breadth first from a random trip. Gives the stops of each.
std::vector<int> grow(const Draft& draft, int count, Random& random, std::vector<int>& part_of) {
  std::vector<int> ids = draft.trips(), stops(count);
  random.shuffle(ids);
  int left = 0;
  for (const int id : ids) left += draft[id].stops();
  std::deque<int> nodes;
  int part = 0;
  const auto take = [&](int id) {
    const std::vector<int> added = assign(draft, draft[id].unit, part, part_of);
    nodes.insert(nodes.end(), added.begin(), added.end());
    if ((stops[part] += static_cast<int>(added.size())) * (count - part) < left || part + 1 == count) return;
    left -= stops[part++];
  };
  for (const int id : ids) {
    for (take(id); !nodes.empty(); nodes.pop_front()) {
      const int node = nodes.front();
      std::ranges::for_each(draft.visiting(node), take);
      for (const int near : draft.network().neighbours[node] | std::views::take(2))
        std::ranges::for_each(draft.visiting(near), take);
    }
  }
  return stops;
}

}  // namespace

std::vector<Part> divide(const Draft& draft, int count, Random& random) {
  const Network& network = draft.network();
  if (network.has_pickups || network.has_hubs || network.has_slots || network.has_stores)
    return {};  // all trips share those
  std::vector<int> part_of(network.units.size(), kNone);
  const std::vector<int> stops = grow(draft, count, random, part_of);
  const double all = std::accumulate(stops.begin(), stops.end(), 0.0);
  if (std::ranges::min(stops) <= kLeastEvenness * all / count) return {};

  std::vector<Part> parts;
  for (const int own : stops) {
    parts.push_back(
        {std::vector<char>(part_of.size()), std::vector<char>(network.neighbours.size()), own / all});
  }
  for (std::size_t unit = 0; unit < part_of.size(); ++unit) {
    parts[part_of[unit] == kNone ? random.below(count) : part_of[unit]].has_unit[unit] = true;
  }
  const auto is_visited = [&](int node) { return !draft.visiting(node).empty(); };
  for (int node = 0; node < std::ssize(network.neighbours); ++node) {
    const std::vector<int>& near = network.neighbours[node];
    const auto found = std::ranges::find_if(near, is_visited);
    const int like = is_visited(node) ? node : found == near.end() ? kNone : *found;
    parts[like == kNone ? random.below(count) : part_of[draft[random.pick(draft.visiting(like))].unit]]
        .has_node[node] = true;
  }
  return parts;
}

void Draft::confine_to(const Part& part) {
  const std::vector<double> supply_left = supply_left_, need_left = need_left_, served = served_,
                            route_trips = route_trips_;
  const double money = money_for_goods();
  for (int unit = 0; unit < std::ssize(duties_); ++unit) {
    if (part.has_unit[unit]) continue;
    for (; !duties_[unit].empty(); commit()) remove_trip(duties_[unit].back());
    max_trips_[unit] = 0;
    std::erase(spare_units_[network_->units[unit].vehicle], unit);
  }
  std::vector<char> is_origin(in_place_.size());
  for (const Fleet& fleet : network_->fleets) {
    for (const int node : fleet.origins) is_origin[node] = true;
  }
  for (const int node : network_->destinations) {
    if (in_place_[node] != kNone && !part.has_node[node]) take_off_all(in_place_[node]), commit();
  }

  budget = cost() + part.share * money;
  served_ = served;
  for (std::size_t k = 0; k < need_left.size(); ++k) {
    need_left_[k] = part.has_node[network_->needs[k].node] * need_left[k];
  }
  for (std::size_t k = 0; k < supply_left.size(); ++k) {
    const int node = network_->supplies[k].node;
    supply_left_[k] = (is_origin[node] ? part.share : part.has_node[node]) * supply_left[k];
  }
  for (int route = 0; route < std::ssize(route_trips); ++route) {
    const int most = problem().route(route).max_trips;
    route_trips_[route] = most - std::floor(part.share * std::max(0.0, most - route_trips[route]));
  }
  recount();
  commit();
}

}  // namespace hadr::search
