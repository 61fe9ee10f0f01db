// R = sum over shipments of points * quantity * ready * connects * ... * connects * delivers.
//
// Shipments share most of their factors, so each distinct one is read from its table once. R is linear in
// each: dR / dfactor is the sum, over the shipments that have it, of the product of all else. That product is
// formed from both ends of the chain, with no division by a chance that may be 0.
//
// Flat loops over factors, then shipments, let the processor overlap the reads of many tables.
#include "hadr/objective.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <list>
#include <mutex>
#include <unordered_map>

#include "model/itinerary.hpp"
#include "require.hpp"
#include "tuning/eased_delivery.hpp"
#include "tuning/timed_links.hpp"

namespace hadr {
namespace {

constexpr int kNotEased = -1;

// A factor of the span departs[later] - departs[earlier], in which a trip that is kNoTrip counts as hour 0.
struct TabledLink {
  Factor factor;
  int earlier;
  int later;
  int eased = kNotEased;     // which EasedDelivery stands in for the factor's curve
  double least = -kNoLimit;  // of the span, for stock that is picked up after a wait

  bool same_as(const TabledLink& other) const {
    return earlier == other.earlier && later == other.later && least == other.least &&
           factor.curve == other.factor.curve && factor.offset == other.factor.offset &&
           factor.scale == other.factor.scale;
  }
};

struct Term {
  int shipment;
  int links;      // how many it has
  double points;  // per unit that arrives
};

// Numbers that one call works in. They lie on the stack unless the plan is large. Then a call borrows a block
// from the objective's spare ones, and allocates only if other threads hold them all.
class Scratch {
 public:
  struct Spares {
    std::mutex mutex;
    std::list<std::vector<double>> blocks;
  };

  Scratch(std::size_t size, Spares& spares) : spares_(spares) {
    if (size <= kSmall) return;
    const std::lock_guard lock(spares.mutex);
    if (spares.blocks.empty()) spares.blocks.emplace_back(size);
    large_.splice(large_.begin(), spares.blocks, spares.blocks.begin());
  }
  ~Scratch() {
    if (large_.empty()) return;
    const std::lock_guard lock(spares_.mutex);
    spares_.blocks.splice(spares_.blocks.begin(), large_);
  }

  double* data() { return large_.empty() ? small_.data() : large_.front().data(); }

 private:
  static constexpr std::size_t kSmall = 2048;
  Spares& spares_;
  std::array<double, kSmall> small_;
  std::list<std::vector<double>> large_;
};

bool waits_at_once(const Course& course) { return course.stops[0].wait_until > course.depart; }

void require_size(const char* name, std::size_t size, std::size_t expected) {
  require(size == expected, name, " has ", size, " entries, but must have ", expected);
}

}  // namespace

class Objective::Terms {
 public:
  Terms(const Problem& problem, const Plan& plan, double zeta);

  // R, after giving `visit` each shipment's links and the points that it earns.
  template <class Visitor>
  double value(std::span<const double> departs, std::span<const double> quantities, Visitor visit) const;
  double subgradient(std::span<const double> departs, std::span<const double> quantities,
                     std::span<double> by_depart, std::span<double> by_quantity) const;

  // The trip that cargo gets off in a link. The timed links are numbered after the tabled ones.
  int trip_of(std::size_t link) const {
    return link < links_.size() ? links_[link].earlier : timed_.trip(link - links_.size());
  }

  const std::size_t trips, shipments;

 private:
  void copy_curves();

  template <bool kSloped>
  ValueAndSlope read(const TabledLink& link, std::span<const double> departs) const {
    const double span = (link.later == kNoTrip ? 0 : departs[link.later]) -
                        (link.earlier == kNoTrip ? 0 : departs[link.earlier]);
    if (span < link.least) return {link.factor(link.least), 0};
    if (link.eased == kNotEased) return {link.factor(span), kSloped ? link.factor.slope(span) : 0};
    const auto [value, slope] = eased_[link.eased](span - link.factor.offset);
    return {link.factor.scale * value, link.factor.scale * slope};
  }

  double unloaded(std::span<const double> departs, std::span<const double> quantities) const {
    require_size("departs", departs.size(), trips);
    require_size("quantities", quantities.size(), shipments);
    return nothing_demanded_ ? 100 : 0;
  }

  bool nothing_demanded_;
  std::vector<TabledLink> links_;  // trip by trip, so that those of one table are together
  TimedLinks timed_;
  std::vector<Term> terms_;  // the shortest chains first
  std::vector<int> links_of_terms_;
  std::vector<EasedDelivery> eased_;
  std::deque<Curve> curves_;
  std::vector<TravelTime> eased_laws_;  // they own the tables that eased_ reads
  std::size_t scratch_size_;            // enough for a subgradient
  mutable Scratch::Spares spares_;
};

Objective::Terms::Terms(const Problem& problem, const Plan& plan, double zeta)
    : trips(plan.trips.size()),
      shipments(plan.shipments.size()),
      nothing_demanded_(!problem.anything_demanded()) {
  require_within(zeta, 0, kMostHours, "zeta");
  std::vector<Trip> at_hour_0 = plan.trips;
  for (Trip& trip : at_hour_0) trip.depart = 0;
  const Itinerary itinerary(problem, at_hour_0);
  for (int index = 0; const Shipment& shipment : plan.shipments) {
    const int links = static_cast<int>(itinerary.links(shipment).size());
    require(links > 0, "shipment ", index,
            ": its trips do not lead from its stock to a demand for that commodity");
    terms_.push_back({index++, links > 1 ? links : 0, problem.points(shipment.demand)});
  }
  std::ranges::stable_sort(terms_, {}, &Term::links);

  std::vector<std::vector<TabledLink>> of_trip(trips);
  std::vector<std::pair<int, int>> uses;  // a trip and a place among its links, or kNoTrip and a timed link
  const auto use = [&](int trip, const TabledLink& link, const TravelTime& law) {
    std::vector<TabledLink>& known = of_trip[trip];
    const auto found =
        std::ranges::find_if(known, [&](const TabledLink& other) { return other.same_as(link); });
    uses.emplace_back(trip, static_cast<int>(found - known.begin()));
    if (found != known.end()) return;
    known.push_back(link);
    if (link.factor.curve) return;
    eased_laws_.push_back(law);
    known.back().eased = static_cast<int>(eased_.size());
    eased_.emplace_back(law, zeta);
  };
  for (Term& term : terms_) {
    const Shipment& shipment = plan.shipments[term.shipment];
    const Demand& demand = problem.demand(shipment.demand);
    const Lateness lateness = eased(demand.lateness, zeta);
    for (const Link& link : itinerary.links(shipment)) {
      const auto& [trip, stop, onward, boards] = link;
      if (trip != kNoTrip &&
          (stop > 0 || waits_at_once(itinerary.course(trip)) || !itinerary.arrival(trip, 0).is_plain())) {
        uses.emplace_back(kNoTrip, timed_.add(link, itinerary.handling(shipment, link), demand, zeta));
        continue;
      }
      const Arrival arrival = itinerary.arrival(shipment, link);
      if (shipment.trips.empty()) {
        term.points *= arrival.passable * arrival.on_time(demand.deadline, lateness);
      } else if (onward != kNoTrip) {
        const double least = boards == kAtOrigin ? -kNoLimit : itinerary.due(link);
        use(trip == kNoTrip ? onward : trip, {arrival.connects(), trip, onward, kNotEased, least},
            arrival.hours);
      } else if (lateness == demand.lateness) {
        use(trip, {arrival.delivers(demand.deadline, lateness), trip, onward}, arrival.hours);
      } else {
        use(trip, {{nullptr, arrival.passable, arrival.since - demand.deadline}, trip, onward},
            arrival.hours);
      }
    }
  }

  std::vector<int> first;
  for (const std::vector<TabledLink>& links : of_trip) {
    first.push_back(static_cast<int>(links_.size()));
    links_.insert(links_.end(), links.begin(), links.end());
  }
  for (const auto& [trip, place] : uses) {
    links_of_terms_.push_back((trip == kNoTrip ? static_cast<int>(links_.size()) : first[trip]) + place);
  }
  timed_.follow(itinerary, plan.trips);
  copy_curves();
  scratch_size_ = 3 * links_.size() + 4 * timed_.size() + (terms_.empty() ? 0 : terms_.back().links);
}

// With thousands of laws most of a call is cache misses. Copies lie in the order in which they are read.
void Objective::Terms::copy_curves() {
  std::unordered_map<const Curve*, const Curve*> copies;
  for (TabledLink& link : links_) {
    if (link.eased != kNotEased) continue;
    const Curve*& copy = copies[link.factor.curve];
    if (!copy) copy = &curves_.emplace_back(*link.factor.curve);
    link.factor.curve = copy;
  }
}

template <class Visitor>
double Objective::Terms::value(std::span<const double> departs, std::span<const double> quantities,
                               Visitor visit) const {
  double total = unloaded(departs, quantities);
  Scratch scratch(scratch_size_, spares_);
  double* const factors = scratch.data();
  for (std::size_t link = 0; link < links_.size(); ++link) {
    factors[link] = read<false>(links_[link], departs).value;
  }
  if (timed_.size() > 0) timed_.read(departs, {factors + links_.size(), nullptr});
  for (const int* next = links_of_terms_.data(); const Term& term : terms_) {
    const std::span links(next, term.links);
    next += term.links;
    double points = term.points;
    for (const int link : links) points *= factors[link];
    points *= quantities[term.shipment];
    visit(links, points);
    total += points;
  }
  return total;
}

double Objective::Terms::subgradient(std::span<const double> departs, std::span<const double> quantities,
                                     std::span<double> by_depart, std::span<double> by_quantity) const {
  double total = unloaded(departs, quantities);
  const std::size_t tabled = links_.size(), count = tabled + timed_.size();
  Scratch scratch(scratch_size_, spares_);
  double *const factors = scratch.data(), *const slopes = factors + count;
  double *const by_factor = slopes + count + timed_.size(), *const many = by_factor + count;
  if (count > tabled) {
    timed_.read(departs, {factors + tabled, slopes + tabled});
    std::fill(by_factor + tabled, by_factor + count, 0.0);
  }
  for (std::size_t link = 0; link < tabled; ++link) {
    const auto [value, slope] = read<true>(links_[link], departs);
    factors[link] = value;
    slopes[link] = slope;
    by_factor[link] = 0;
  }

  const int* next = links_of_terms_.data();
  const auto add = [&](const Term& term, auto links, double* before) {
    double points = term.points, after = quantities[term.shipment];
    for (std::size_t place = 0; place < links.size(); ++place) {
      before[place] = points;
      points *= factors[links[place]];
    }
    by_quantity[term.shipment] = points;
    const double earned = points * after;
    for (std::size_t place = links.size(); place-- > 0;) {
      by_factor[links[place]] += before[place] * after;
      after *= factors[links[place]];
    }
    return earned;
  };
  // The usual lengths are spelt out, so that their loops unroll and stay in registers.
  for (std::array<double, 4> few; const Term& term : terms_) {
    total += term.links == 4   ? add(term, std::span<const int, 4>(next, 4), few.data())
             : term.links == 3 ? add(term, std::span<const int, 3>(next, 3), few.data())
             : term.links == 2 ? add(term, std::span<const int, 2>(next, 2), few.data())
                               : add(term, std::span(next, term.links), many);
    next += term.links;
  }

  std::ranges::fill(by_depart, 0.0);
  for (std::size_t index = 0; const TabledLink& link : links_) {
    const double points_per_hour = by_factor[index] * slopes[index];
    if (link.later != kNoTrip) by_depart[link.later] += points_per_hour;
    if (link.earlier != kNoTrip) by_depart[link.earlier] -= points_per_hour;
    ++index;
  }
  if (count > tabled) timed_.add_slopes(departs, slopes + tabled, by_factor + tabled, by_depart);
  return total;
}

Objective::Objective(const Problem& problem, const Plan& plan, double zeta)
    : terms_(std::make_shared<const Terms>(problem, plan, zeta)) {}

std::size_t Objective::trips() const { return terms_->trips; }
std::size_t Objective::shipments() const { return terms_->shipments; }

double Objective::value(std::span<const double> departs, std::span<const double> quantities) const {
  return terms_->value(departs, quantities, [](std::span<const int>, double) {});
}

double Objective::value(std::span<const double> departs, std::span<const double> quantities,
                        std::span<double> by_depart, std::span<double> by_quantity) const {
  require_size("by_depart", by_depart.size(), trips());
  require_size("by_quantity", by_quantity.size(), shipments());
  return terms_->subgradient(departs, quantities, by_depart, by_quantity);
}

// Each trip of a chain is the earlier one of exactly one of its links.
void Objective::contributions(std::span<const double> departs, std::span<const double> quantities,
                              std::span<double> by_trip) const {
  require_size("by_trip", by_trip.size(), trips());
  std::ranges::fill(by_trip, 0.0);
  terms_->value(departs, quantities, [&](std::span<const int> links, double points) {
    for (const int link : links) {
      if (const int trip = terms_->trip_of(link); trip != kNoTrip) by_trip[trip] += points;
    }
  });
}

}  // namespace hadr
