// The walk along a trip. Every rule on time that a plan must keep is written here once, for all that makes
// or moves trips. Only the judge has checks of its own.
//
// No time of a trip comes earlier when the trip leaves later. So a departure that breaks a rule tells the
// next one that is worth trying, and one that breaks none tells how far each rule lets it move.
//
// Times are hours worked, on the clock of the vehicle's Pace, unless they are called real.
#pragma once

#include <optional>
#include <span>

#include "model/course.hpp"
#include "model/daily_hours.hpp"
#include "model/fixed_costs.hpp"
#include "timing/hazard.hpp"

namespace hadr::timing {

// What a walk lets a time pass its limit by. The judge allows twice as much.
inline constexpr double kSlip = kTimeTolerance / 2;

inline constexpr int kUnlimited = -1;

// The legs from one stop to the next, as far as they are certain.
struct Way {
  double hours = 0, cost = 0;
  int route = 0;
  int limited_by = kUnlimited;  // one of its routes that has a window, a most weight or most trips

  bool is_limited() const { return limited_by != kUnlimited; }
};

// A stop of a trip, or its end.
struct Call {
  int node = 0;
  bool has_hours = false;  // its node is not always open
  double unloading = 0;
  Way way = {};
  double opens = -kNoLimit;  // real: unloading starts no earlier

  // Set by the walk.
  double wait_until = -kNoLimit;  // real: `opens`, or later where a rule asks for it
  double planned = 0;             // when it is unloaded
  double idle = 0;                // the planned wait
  double slack = kNoLimit;        // by how much it may be later before it breaks a rule
};

// What is random about a Leg.
struct Travel {
  Cumulants time = {};
  double variance = 0;  // that it counts in safe times
  double passable = 1;
  const TravelTime* law = nullptr;  // where its own tables are to be read in place of its cumulants
};

// What is random about a Call.
struct Spread {
  Travel travel = {};

  // Set by the walk.
  double safe_variance = 0;   // of all ways to here
  double reached = 1;         // the chance that they are all open
  Cumulants unhindered = {};  // when it would be unloaded if it did not wait
  Cumulants unloaded = {};
  float summed_sd = 0;  // see Uncertain
};

Call stop_at(const Problem& problem, int node);
Way way_of(const Problem& problem, const Leg& leg);
// Of several limits, it has only the one on the least weight.
Way way_of(const Problem& problem, std::span<const Leg> legs);

// Visits a course's stops and then its end, each as a Call with the legs to it.
template <class Visit>
void for_each_call(const Problem& problem, const Course& course, Visit visit) {
  const int stops = static_cast<int>(course.stops.size());
  for (int k = 0; k <= stops; ++k) {
    Call call = k < stops ? stop_at(problem, course.stops[k].node) : Call{.node = course.end};
    if (k < stops) call.opens = call.wait_until = course.stops[k].wait_until;
    call.way = way_of(problem, course.legs_to(k));
    if (k == stops && course.retraces) call.way.limited_by = kUnlimited;
    visit(call, course.legs_to(k));
  }
}

// When a unit is free, in real time, and what it has worked on the last local day that counts.
struct Free {
  double time = 0;
  int day = 0, trips = 0;
  double hours = 0;
  // With flexible orders `time` is a mean. A unit that was blocked may be missing, up to a real time.
  float variance = 0, third = 0, summed_sd = 0, missing = 0;
  int hired_day = kNoDay;
  double missing_until = 0;
  Hazard hazard = {};

  bool operator==(const Free&) const = default;
};

// The rules of one vehicle. The problem must outlive it.
struct Rules {
  Rules(const Problem& problem, int vehicle);

  // Before its first trip.
  Free first_free(const Unit& unit) const;
  // The first real time from `time` on at which its daily hours let it leave, or kNoLimit.
  double first_start(double time) const;
  // The last such time from `first`, which must be one, up to `time`. Of several stretches of hours, any may
  // end it.
  double last_start(double first, double time) const;

  const Problem& problem;
  const Vehicle& vehicle;
  Pace pace;
  double until;
  bool has_daily_hours, has_daily_limits;
};

// The two types of time that a walk can carry beside the planned one. With this one, nothing is random.
struct Certain {
  void start(int, double) {}
  void drive(int) {}
  void unload(int, double, double) {}
  static double margin() { return 0; }
};

// By how much a trip really leaves later than planned.
struct Delay {
  Cumulants hours = {};
  float summed_sd = 0;
};

inline Delay at_least(const Delay& delay, double floor) {
  const Cumulants hours = at_least(delay.hours, floor);
  return {hours, delay.summed_sd > 0
                     ? delay.summed_sd * std::sqrt(hours.variance / (delay.hours.variance + 1e-20f))
                     : 0};
}

// Legs that are correlated add more than their own cumulants. How much follows from the sum of the deviations
// of the legs before. A wait lowers that sum as it lowers the spread.
class Uncertain {
 public:
  explicit Uncertain(std::span<Spread> spreads, const Delay& delay = {}, double correlation = 0)
      : spreads_(spreads.data()),
        time_(delay.hours),
        summed_sd_(delay.summed_sd),
        correlation_(static_cast<float>(correlation)) {}

  void start(int first, double planned) {
    time_ = first ? spreads_[first - 1].unloaded : time_ + planned;
    summed_sd_ = first ? spreads_[first - 1].summed_sd : summed_sd_;
    variance_ = first ? spreads_[first - 1].safe_variance : 0;
    reached_ = first ? spreads_[first - 1].reached : 1;
  }
  void drive(int call) {
    Spread& spread = spreads_[call];
    time_ = time_ + spread.travel.time;
    if (const Cumulants& leg = spread.travel.time; correlation_ > 0 && leg.variance > 0) {
      const float sd = std::sqrt(leg.variance), shared = correlation_ * summed_sd_;
      time_.variance += 2 * sd * shared;
      time_.third += leg.third / leg.variance * shared * (4 * sd + 3 * shared);
      summed_sd_ += sd;
    }
    spread.unloaded = time_, spread.summed_sd = summed_sd_;
    spread.safe_variance = variance_ += spread.travel.variance;
    spread.reached = reached_ *= spread.travel.passable;
  }
  void unload(int call, double floor, double hours) {
    spreads_[call].unhindered = time_ + hours;
    if (floor > -kNoLimit) {
      const Delay waited = at_least(Delay{time_, summed_sd_}, floor);
      time_ = waited.hours, spreads_[call].summed_sd = summed_sd_ = waited.summed_sd;
    }
    spreads_[call].unloaded = time_ = time_ + hours;
  }
  double margin() const { return safe_margin(variance_); }

 private:
  Spread* spreads_;
  Cumulants time_;
  float summed_sd_, correlation_;
  double variance_ = 0, reached_ = 1;
};

// Puts the rules to one real time of departure.
class Walk {
 public:
  // With `chosen`, each stop waits as long as the rules ask and no longer, since that never makes cargo
  // likelier to be in time. With `given`, it waits until its `opens`. So it does with `kept`, which is for a
  // trip that the judge has passed, and asks only the limits per day again.
  enum class Waits { chosen, given, kept };

  // Without `free`, the limits per day are not asked.
  Walk(const Rules& rules, double depart, Waits waits, const Free* free)
      : rules_(rules), depart_(depart), waits_(waits), free_(free) {}

  // Times the calls from `first` on. The last call is the end. Gives false if a rule is broken.
  template <class Calls, class Time>
  bool along(Calls& calls, int first, Time time) {
    const int end = static_cast<int>(calls.size()) - 1;
    const bool asks = waits_ != Waits::kept;
    if (first == 0 && asks && (rules_.has_daily_hours || calls[0].way.is_limited()) &&
        !leaves(calls[0].way)) {
      return false;
    }
    double now = first ? calls[first - 1].planned : rules_.pace.worked(depart_), idle = 0;
    time.start(first, now);
    for (int k = first; k < end; ++k) {
      Call& call = calls[k];
      const double arrival = now + call.way.hours;
      time.drive(k);
      call.wait_until = call.opens;
      call.slack = kNoLimit;
      if (asks && (call.has_hours || calls[k + 1].way.is_limited() || waits_ == Waits::given)) {
        call_ = k, idle_ = idle;
        if (!stops(call, calls[k + 1].way, arrival, time.margin())) return false;
      }
      const double floor = call.wait_until > depart_ ? rules_.pace.worked(call.wait_until) : -kNoLimit;
      now = std::max(arrival, floor);
      idle += call.idle = now - arrival;
      call.planned = now += call.unloading;
      time.unload(k, floor, call.unloading);
    }
    call_ = end, idle_ = idle;
    time.drive(end);
    calls[end].planned = now + calls[end].way.hours;
    return ends(calls[end], time.margin());
  }

  double depart() const { return depart_; }

  // After a failure of a walk from call 0: the rule, the call whose rule or way it is, and the next real
  // departure that is worth trying, which may be kNoLimit.
  Rule broken() const { return broken_; }
  int call() const { return call_; }
  double retry() const { return retry_; }

  // After a success.
  const Free& after() const { return after_; }
  // The real hours in which it may leave, if it has walked from call 0.
  Interval departures() const { return window_; }
  // By how much its end may be later, the limits per day aside.
  double end_slack() const { return end_slack_; }
  // With given waits, the real times around this one at which the trip may leave too.
  template <class Calls>
  Interval window(const Calls& calls) const {
    double slack = kNoLimit, idle = 0;
    for (const Call& call : calls) slack = std::min(slack, (idle += call.idle) + call.slack);
    const double last = std::min(window_.last, rules_.pace.when(rules_.pace.worked(depart_) + slack));
    return {std::min(window_.first, depart_), std::max(last, depart_)};
  }

 private:
  double real(double worked) const { return std::max(depart_, rules_.pace.when(worked)); }
  bool fails(Rule rule, double retry);
  bool leaves_within(Rule rule, Interval times);
  bool leaves(const Way& way);
  bool stops(Call& call, const Way& next, double arrival, double margin);
  bool is_there_by(Rule rule, double arrival, double hours, double limit);
  bool ends(Call& end, double margin);
  bool ends_within_day(Call& end, double safe, double back);
  bool keeps_daily_limits(Call& end, double safe, double back);

  const Rules& rules_;
  double depart_;
  Waits waits_;
  const Free* free_;

  int call_ = 0;
  double idle_ = 0;          // before that call
  double held_ = -kNoLimit;  // an earlier departure than this only makes a given wait longer
  Interval window_ = {0, kNoLimit};
  Rule broken_ = Rule::no_route;
  double retry_ = kNoLimit, end_slack_ = kNoLimit;
  Free after_;
};

inline bool Walk::ends(Call& end, double margin) {
  const double safe = end.planned + margin, back = real(safe);
  if (back > rules_.until + kSlip && waits_ != Waits::kept) return fails(Rule::until, kNoLimit);
  end.slack = end_slack_ = rules_.pace.worked(rules_.until) - safe;
  after_ = {back + rules_.vehicle.turnaround};
  return !(rules_.vehicle.back_by || rules_.has_daily_limits) || ends_within_day(end, safe, back);
}

}  // namespace hadr::timing
