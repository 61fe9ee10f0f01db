#include "model/daily_hours.hpp"

#include <algorithm>
#include <cmath>

namespace hadr {
namespace {

constexpr double kDay = 24;
constexpr Interval kAlways = {-kNoLimit, kNoLimit};
// Work that passes dusk by less than these hours ends at dusk: rounding must not cost a night.
constexpr double kRounding = 1e-9;

// When the clock reads `wall`, which counts on from the midnight of day 0. A reading that a shift skips or
// repeats is taken on the clock as it ran before, so that every face shows once a day.
double time_of(const std::vector<ClockShift>& clock, double wall) {
  double offset = clock.empty() ? 0 : clock.front().offset;
  for (std::size_t k = 1; k < clock.size(); ++k) {
    const double shifted = offset + std::remainder(clock[k].offset - offset, kDay);
    if (wall < clock[k].since + std::max(offset, shifted)) break;
    offset = shifted;
  }
  return wall - offset;
}

// The first reading at `time` or later that is `face` on some day.
double next_reading(const std::vector<ClockShift>& clock, double face, double time) {
  const double offset = clock.empty() ? 0 : clock.front().offset;
  double wall = face + kDay * (std::floor((time + offset - face) / kDay) - 1);
  for (int day = 0; day < 4 && time_of(clock, wall) < time; ++day) wall += kDay;
  return wall;
}

double hours_between(double first, double last) { return last >= first ? last - first : last - first + kDay; }

// Driving hours that end when they begin last all day.
double driving_day(const Vehicle& vehicle) {
  const double hours = hours_between(vehicle.drives_from, vehicle.drives_until);
  return hours == 0 || vehicle.night_speed == 1 ? kDay : hours;
}

}  // namespace

double next_showing(const std::vector<ClockShift>& clock, double face, double time) {
  return time_of(clock, next_reading(clock, face, time));
}

Interval daily_stretch(const std::vector<ClockShift>& clock, double first, double last, double time) {
  if (last - first >= kDay) return kAlways;
  const double closing = next_reading(clock, last, time), end = time_of(clock, closing);
  return {std::min(time_of(clock, closing - hours_between(first, last)), end), end};
}

Interval departure_hours(const std::vector<ClockShift>& clock, const Vehicle& vehicle, double time) {
  return daily_stretch(clock, vehicle.first_departure, vehicle.last_departure, time);
}

Interval driving_hours(const std::vector<ClockShift>& clock, const Vehicle& vehicle, double time) {
  if (vehicle.night_speed > 0 || driving_day(vehicle) == kDay) return kAlways;
  return daily_stretch(clock, vehicle.drives_from, vehicle.drives_until, time);
}

Interval receiving_hours(const std::vector<ClockShift>& clock, const Node& node, double time) {
  return daily_stretch(clock, node.open_from, node.open_until, time);
}

int local_day(const std::vector<ClockShift>& clock, double time) {
  constexpr double kMostDays = 1e9;
  time += kTimeTolerance;
  double offset = clock.empty() ? 0 : clock.front().offset;
  for (std::size_t k = 1; k < clock.size() && clock[k].since <= time; ++k) {
    offset += std::remainder(clock[k].offset - offset, kDay);
  }
  return static_cast<int>(std::fmin(std::fmax(std::floor((time + offset) / kDay), -kMostDays), kMostDays));
}

Pace::Pace(const std::vector<ClockShift>& clock, const Vehicle& vehicle)
    : day_(driving_day(vehicle)), night_speed_(vehicle.night_speed) {
  if (steady()) return;
  first_.dawn = vehicle.drives_from - (clock.empty() ? 0 : clock.front().offset);
  for (std::size_t k = 1; k < clock.size() && clock[k].since < kNoLimit; ++k) {
    Period next{clock[k].since, vehicle.drives_from - clock[k].offset};
    next.worked = next.since == -kNoLimit ? 0 : worked(next.since) - worked_in(next, next.since);
    later_.push_back(next);
  }
}

const Pace::Period& Pace::period_at(double time) const {
  const auto next = std::ranges::upper_bound(later_, time, {}, &Period::since);
  return next == later_.begin() ? first_ : next[-1];
}

double Pace::worked_in(const Period& period, double time) const {
  if (std::isinf(time)) return time;
  const double days = std::floor((time - period.dawn) / kDay), hour = time - period.dawn - kDay * days;
  return period.worked + days * (day_ + night_speed_ * (kDay - day_)) + std::min(hour, day_) +
         night_speed_ * std::max(0.0, hour - day_);
}

double Pace::worked_with_nights(double time) const { return worked_in(period_at(time), time); }

double Pace::when_with_nights(double worked) const {
  if (std::isinf(worked)) return worked;
  const auto next = std::ranges::partition_point(
      later_, [&](const Period& period) { return worked_in(period, period.since) < worked - kRounding; });
  const Period& period = next == later_.begin() ? first_ : next[-1];
  const double whole_day = day_ + night_speed_ * (kDay - day_);
  const double days = std::ceil((worked - period.worked - kRounding) / whole_day) - 1;
  const double rest = worked - period.worked - days * whole_day;
  const double hour = rest <= day_ || night_speed_ == 0 ? rest : day_ + (rest - day_) / night_speed_;
  return period.dawn + kDay * days + hour;
}

double Pace::speed(double time) const {
  const double since_dawn = time + kTimeTolerance - period_at(time).dawn;
  const double hour = since_dawn - kDay * std::floor(since_dawn / kDay);
  return hour <= day_ + 2 * kTimeTolerance ? 1 : night_speed_;
}

double Pace::next_change(double time) const {
  if (steady()) return kNoLimit;
  time += kRounding;
  const double first_dawn = period_at(time).dawn;
  const double dawn = first_dawn + kDay * std::floor((time - first_dawn) / kDay);
  const auto shift = std::ranges::upper_bound(later_, time, {}, &Period::since);
  return std::min(dawn + day_ > time ? dawn + day_ : dawn + kDay,
                  shift == later_.end() ? kNoLimit : shift->since);
}

}  // namespace hadr
