#include "draft/draft.hpp"

#include <algorithm>

#include "model/shorthand.hpp"

namespace hadr::search {
namespace {

// The trips that one move may add. Room for them is made at each commit, so no reference to a trip is lost.
constexpr std::size_t kSpareTrips = 48;

}  // namespace

Draft::Draft(const Network& network, const Prices& prices, Laws laws)
    : prices(prices),
      budget(network.problem.data().budget),
      hub_costs(network.hub_costs),
      network_(&network),
      laws_(network.reacts || network.has_risks ? Laws::cumulants : laws) {
  const std::size_t nodes = problem().data().nodes.size();
  duties_.resize(network.units.size());
  spare_units_.resize(network.fleets.size());
  for (int unit = 0; unit < std::ssize(duties_); ++unit) {
    max_trips_.push_back(network.units[unit].max_trips);
    if (has_trip_left(unit)) spare_units_[network.units[unit].vehicle].push_back(unit);
  }
  visiting_.resize(nodes);
  leaving_.resize(nodes);
  in_place_.assign(nodes, kNone);
  served_.resize(network.needs.size());
  route_trips_.resize(network.has_limits ? problem().data().routes.size() : 0);
  for (const Supply& supply : network.supplies) supply_left_.push_back(supply.quantity);
  for (const Need& need : network.needs) {
    need_left_.push_back(need.quantity);
    if (need.first_local == need.end_local || in_place_[need.node] != kNone) continue;
    in_place_[need.node] = ids();
    Dispatch& local = trips_.emplace_back();
    local.is_active = local.is_kept = true;
    local.origin = need.node;
    local.max_weight = local.max_volume = kNoLimit;
    local.stale = kAnyNumber;
    local.visits.assign(2, Visit{{.node = need.node}});
  }
  recount();
  commit();
}

int Draft::position(int id) const {
  const std::vector<int>& duty = duties_[trips_[id].unit];
  return static_cast<int>(std::ranges::find(duty, id) - duty.begin());
}

int Draft::beside(int id, int places) const {
  const std::vector<int>& duty = duties_[trips_[id].unit];
  const int other = position(id) + places;
  return 0 <= other && other < std::ssize(duty) ? duty[other] : kNone;
}

void Draft::copy(int id) {
  copy_of_[id] = static_cast<int>(changed_.size());
  changed_.push_back(id);
  if (originals_.size() < changed_.size()) originals_.emplace_back();
  originals_[copy_of_[id]] = trips_[id];
}

void Draft::forget_changes() {
  changed_.clear();
  number_notes_.clear();
  list_notes_.clear();
}

void Draft::commit() {
  for (const int id : changed_) {
    const bool is_active = trips_[id].is_active, was_active = place_in_active_[id] != kNone;
    copy_of_[id] = kNone;
    if (!is_active) unused_.push_back(id);
    if (is_active == was_active || trips_[id].vehicle == kNone) continue;
    if (is_active) {
      place_in_active_[id] = static_cast<int>(active_.size());
      active_.push_back(id);
    } else {
      place_in_active_[active_.back()] = place_in_active_[id];
      active_[std::exchange(place_in_active_[id], kNone)] = active_.back();
      active_.pop_back();
    }
  }
  forget_changes();
  committed_totals_ = totals_;
  committed_shortfall_ = shortfall_, committed_urged_ = urged_;
  committed_open_needs_ = open_needs_;
  if (unused_.size() >= kSpareTrips) return;
  while (unused_.size() < kSpareTrips) {
    unused_.insert(unused_.begin(), ids());
    trips_.emplace_back();
  }
  copy_of_.resize(trips_.size(), kNone);
  place_in_active_.resize(trips_.size(), kNone);
}

void Draft::rollback() {
  for (const int id : changed_) std::swap(trips_[id], originals_[std::exchange(copy_of_[id], kNone)]);
  for (const auto& [number, was] : std::views::reverse(number_notes_)) *number = was;
  for (const auto& [list, position, erased] : std::views::reverse(list_notes_)) {
    erased == kNone ? list->erase(list->begin() + position) : list->insert(list->begin() + position, erased);
  }
  forget_changes();
  totals_ = committed_totals_;
  shortfall_ = committed_shortfall_, urged_ = committed_urged_;
  open_needs_ = committed_open_needs_;
  is_sound_ = true;
}

void Draft::insert(std::vector<int>& list, int position, int id) {
  list.insert(list.begin() + position, id);
  list_notes_.push_back({&list, position, kNone});
}

void Draft::insert_by_departure(std::vector<int>& list, int id) {
  const auto is_earlier = [&](int other) { return trips_[other].depart <= trips_[id].depart; };
  int first = 0;  // by hand, since departures change and the list is only about in order
  for (int count = static_cast<int>(list.size()); count > 0; count /= 2) {
    if (is_earlier(list[first + count / 2])) first += count / 2 + 1, --count;
  }
  insert(list, first, id);
}

void Draft::erase(std::vector<int>& list, int id) {
  const auto found = id == list.back() ? list.end() - 1 : std::ranges::find(list, id);
  list_notes_.push_back({&list, static_cast<int>(found - list.begin()), id});
  list.erase(found);
}

void Draft::join_duty(int id, int position) {
  const int unit = trips_[id].unit;
  const bool had_trip_left = has_trip_left(unit);
  insert(duties_[unit], position, id);
  if (had_trip_left && !has_trip_left(unit)) erase(spare_units_[trips_[id].vehicle], unit);
}

void Draft::join_origin(int id) {
  if (const double cost = cost_to_open(trips_[id].origin); cost < kNoLimit) totals_.cost += cost;
  insert_by_departure(leaving_[trips_[id].origin], id);
}

void Draft::leave_origin(int id) {
  erase(leaving_[trips_[id].origin], id);
  if (const double cost = cost_to_open(trips_[id].origin); cost < kNoLimit) totals_.cost -= cost;
}

int Draft::new_trip(int unit, int vehicle, int origin, double release) {
  const int id = unused_.back();
  erase(unused_, id);
  Dispatch& trip = edit(id);
  trip.is_active = trip.is_punctual = true;
  trip.is_kept = trip.is_postponed = trip.has_leg_limits = false;
  trip.is_closed = problem().data().max_legs == 0;
  trip.unit = unit, trip.vehicle = vehicle, trip.origin = origin;
  trip.stale = 0;
  trip.delay = {}, trip.spare = trip.sd = 0, trip.made = 1;
  trip.weight = trip.volume = 0;
  trip.max_weight = problem().vehicle(vehicle).max_weight;
  trip.max_volume = problem().vehicle(vehicle).max_volume;
  trip.release = trip.depart = release;
  trip.before = {.time = -1};
  trip.totals = {};
  trip.hold = trip.version;
  trip.inbounds.clear();
  trip.stored.clear();
  trip.visits.clear();
  trip.spreads.clear();
  trip.hazards.clear();
  return id;
}

int Draft::add_trip(int unit, int position, int end, double release) {
  if (unused_.empty() || !has_trip_left(unit)) return kNone;
  const int id = new_trip(unit, network_->units[unit].vehicle, place_before(unit, position), release);
  Dispatch& trip = trips_[id];
  trip.depart = std::max(release, free_before(unit, position).time);
  trip.visits.push_back({{.node = end}});
  if (network_->is_random) trip.spreads.emplace_back();
  join_duty(id, position);
  join_origin(id);
  return id;
}

int Draft::add_trip(const Trip& given, bool is_kept, double leaves) {
  const Course course = course_of(problem(), given);
  const bool has_unit = 0 <= course.unit && course.unit < std::ssize(problem().vehicle(course.vehicle).units);
  const int unit = has_unit ? network_->fleets[course.vehicle].first_unit + course.unit : kNone;
  const int id = new_trip(unit, course.vehicle, course.origin, leaves);
  Dispatch& trip = trips_[id];
  trip.is_kept = is_kept, trip.is_closed = given.kept && given.closed;
  if (is_kept) trip.given = std::make_shared<const Trip>(with_stops(problem(), given));
  timing::for_each_call(problem(), course, [&](timing::Call call, std::span<const Leg> legs) {
    if (!is_kept && call.opens <= course.depart) call.opens = -kNoLimit;
    trip.visits.push_back({call});
    if (network_->is_random) trip.spreads.push_back({network_->travel_on(legs)});
  });
  for (int stop = 0; stop <= trip.stops() && !is_kept;
       ++stop) {  // a draft passes only by the network's paths
    if (course.legs_to(stop).size() > 1) reconnect(trip, stop, stop + 1);
  }
  for (const CourseStop& stop : course.stops) insert_by_departure(visiting_[stop.node], id);
  join_origin(id);
  trip.promised = given.depart;
  if (has_unit && problem().data().flexible) {
    trip.promised =
        std::max({given.depart, leaves, free_before(unit, static_cast<int>(duties_[unit].size())).time});
  }
  if (has_unit) join_duty(id, static_cast<int>(duties_[unit].size()));
  return id;
}

void Draft::remove_trip(int id) {
  const int next = beside(id, 1);
  remove_stops(id, 0, trips_[id].stops());
  Dispatch& trip = trips_[id];
  for (const int route : trip.counted) set(route_trips_[route], route_trips_[route] - 1);
  trip.counted.clear();
  totals_.add(std::exchange(trip.totals, {}), -1);
  trip.is_active = false;
  trip.timing = trip.hold = trip.version;
  if (std::vector<int>& spare = spare_units_[trip.vehicle]; !has_trip_left(trip.unit)) {
    insert(spare, static_cast<int>(std::ranges::lower_bound(spare, trip.unit) - spare.begin()), trip.unit);
  }
  erase(duties_[trip.unit], id);
  leave_origin(id);
  if (next != kNone) follow_on(next);
}

void Draft::follow_on(int id) {
  const int origin = place_before(trips_[id].unit, position(id));
  if (origin == trips_[id].origin || trips_[id].is_kept) return;
  unload(id);
  if (const int stop = trips_[id].stop_at(origin); stop != kNone) remove_stops(id, stop, stop + 1);
  Dispatch& trip = edit(id);
  leave_origin(id);
  trip.origin = origin;
  join_origin(id);
  reconnect(trip, 0, 1);
}

void Draft::insert_stop(int id, int stop, int node, double opens) {
  Dispatch& trip = edit(id);
  trip.visits.insert(trip.visits.begin() + stop, Visit{timing::stop_at(problem(), node)})->opens = opens;
  if (network_->is_random) trip.spreads.emplace(trip.spreads.begin() + stop);
  for (auto flow = trip.flows.rbegin(); flow != trip.flows.rend() && flow->stop >= stop; ++flow) ++flow->stop;
  insert_by_departure(visiting_[node], id);
  reconnect(trip, stop, stop + 2);
}

void Draft::remove_stops(int id, int first, int end) {
  Dispatch& trip = edit(id);
  if (first == end) return;
  unload(id, first, end);
  for (int stop = first; stop < end; ++stop) erase(visiting_[trip.visits[stop].node], id);
  trip.visits.erase(trip.visits.begin() + first, trip.visits.begin() + end);
  if (network_->is_random) trip.spreads.erase(trip.spreads.begin() + first, trip.spreads.begin() + end);
  for (auto flow = trip.flows.rbegin(); flow != trip.flows.rend() && flow->stop >= end; ++flow) {
    flow->stop -= end - first;
  }
  reconnect(trip, first, first + 1);
}

void Draft::reverse_stops(int id, int first, int end) {
  Dispatch& trip = edit(id);
  std::reverse(trip.visits.begin() + first, trip.visits.begin() + end);
  const auto from = std::ranges::lower_bound(trip.flows, first, {}, &Flow::stop);
  const auto to = std::ranges::lower_bound(trip.flows, end, {}, &Flow::stop);
  for (Flow& flow : std::span(from, to)) flow.stop = first + end - 1 - flow.stop;
  std::reverse(from, to);
  reconnect(trip, first, end + 1);
}

void Draft::set_end(int id, int node) {
  Dispatch& trip = edit(id);
  trip.visits.back().node = node;
  reconnect(trip, trip.stops(), trip.stops() + 1);
}

void Draft::set_release(int id, double release) {
  Dispatch& trip = edit(id);
  trip.release = release;
  trip.stale = 0;
}

void Draft::set_opens(int id, int stop, double opens) {
  Dispatch& trip = edit(id);
  trip.visits[stop].opens = opens;
  trip.stale = std::min(trip.stale, stop);
}

bool Draft::change_route(int id, int stop, int places) {
  const Dispatch& trip = trips_[id];
  const Roads* roads = fleet_of(trip).roads;
  if (!roads || !roads->has_alternatives() || trip.is_kept) return false;
  if (retraces(trip)) stop = 0;
  std::vector<int> routes =
      routes_between(problem(), trip.vehicle, trip.node_before(stop), trip.visits[stop].node);
  const int usual = roads->leaving(trip.node_before(stop))[trip.visits[stop].node].route;
  if (network_->path_of(usual)) routes.push_back(usual);
  if (routes.size() < 2) return false;
  const auto taken = std::ranges::find(routes, trip.visits[stop].way.route) - routes.begin();
  take_route(edit(id), stop, routes[(taken + places) % std::ssize(routes)]);
  reconnect(trips_[id], stop, stop);
  return true;
}

// Gives these visits the quickest way from the one before. The way home changes its kind at one stop.
void Draft::reconnect(Dispatch& trip, int first, int end) {
  for (int stop = first; stop < end; ++stop) connect(trip, stop);
  if (const int home = trip.stops(); home <= 2 && end <= home && first < home) connect(trip, home);
  trip.stale = std::min(trip.stale, first);
}

bool Draft::retraces(const Dispatch& trip) const {
  if (trip.stops() != 1 || trip.end() != trip.origin) return false;
  const Visit& only = trip.visits[0];
  return !network_->path_of(only.way.route) &&
         !network_->way_home(fleet_of(trip), only.node, trip.origin, only.way.route).exists();
}

void Draft::connect(Dispatch& trip, int stop) {
  Visit& visit = trip.visits[stop];
  const int from = trip.node_before(stop);
  const bool is_home = stop == trip.stops();
  if (is_home && retraces(trip)) {  // no rule is asked of the way back
    visit.way = trip.visits[0].way;
    visit.way.limited_by = timing::kUnlimited;
    if (network_->is_random) trip.spreads[1].travel = trip.spreads[0].travel;
  } else if (is_home && visit.node == from) {
    visit.way = {};
    if (network_->is_random) trip.spreads[stop].travel = {};
  } else {
    take_route(trip, stop, fleet_of(trip).roads->leaving(from)[visit.node].route);
  }
}

void Draft::take_route(Dispatch& trip, int stop, int route) {
  Visit& visit = trip.visits[stop];
  if (route == kNone) {
    visit.way = {.route = kNone};
  } else if (route == kFlight) {
    const Leg leg = leg_of(problem(), trip.vehicle, trip.node_before(stop), visit.node, route);
    visit.way = {leg.planned, leg.cost, kFlight};
    if (network_->is_random) trip.spreads[stop].travel = network_->travel_on({&leg, 1});
  } else {
    visit.way = network_->ways[route];
    if (network_->is_random) trip.spreads[stop].travel = network_->travels[route];
  }
}

}  // namespace hadr::search
