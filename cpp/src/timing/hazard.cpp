#include "timing/hazard.hpp"

namespace hadr::timing {
namespace {

constexpr float kSurelyHit = 0.95f;  // a leg that is so likely to start within a risk's time has met it

}  // namespace

void Hazard::drive(std::span<const Exposure> exposures, double leg, const Pace& pace,
                   const Cumulants& start) {
  driven += static_cast<float>(leg);
  for (const Exposure& exposure : exposures) {
    float hit = 1;
    if (exposure.is_timed()) {
      const ShiftedLognormal time(in_all(start));
      const auto before = [&](double real) {
        return real <= 0 ? 0 : time.by(pace.worked(real) - kTimeTolerance);
      };
      hit = static_cast<float>(before(exposure.end) - before(exposure.start));
      if (hit < 1e-4f) continue;
    }
    const std::uint64_t bit = std::uint64_t{1} << (2 * exposure.risk + exposure.blocks()) % 64;
    const auto chance = static_cast<float>(exposure.chance), new_chance = met & bit ? 0 : chance;
    if (exposure.blocks()) {
      open *= 1 - new_chance * hit;
      if (hit > kSurelyHit) met |= bit;
    } else if (const auto lost = hit * static_cast<float>((exposure.slower - 1) * leg); chance == 1) {
      sure_hours += lost;
    } else {
      const float expected = slowed * hours + chance * lost;
      slowed = std::max(chance, 1 - (1 - slowed) * (1 - new_chance));
      hours = expected / slowed, met |= bit;
    }
  }
}

void Hazard::wait(double idle) {
  if (idle <= 0) return;
  const float left = std::max(0.0f, static_cast<float>(idle) - sure_hours);
  sure_hours = std::max(0.0f, sure_hours - static_cast<float>(idle));
  hours = std::max(0.0f, hours - left);
  if (hours == 0 && starts == 1) slowed = 0, met &= ~kSlowing;
  if (!delays()) driven = 0;
}

Cumulants Hazard::later(const Cumulants& time, float lost) const {
  const float stretch = driven > 0 ? 1 + lost / driven : 1;
  return {time.mean + lost, time.variance * stretch * stretch, time.third * stretch * stretch * stretch};
}

Cumulants Hazard::in_all(const Cumulants& time) const {
  const float variance = slowed * (1 - slowed) * hours * hours;
  return later(time, sure_hours + slowed * hours) +
         Cumulants{0, variance, variance * (1 - 2 * slowed) * hours};
}

double usually_open(const Problem& problem, int route) {
  double open = 1;
  for (const Exposure& exposure : problem.exposures(route)) {
    if (exposure.blocks()) open *= 1 - exposure.chance / (exposure.is_timed() ? 2 : 1);
  }
  return open;
}

}  // namespace hadr::timing
