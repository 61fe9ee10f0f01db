#include "search/caution.hpp"

#include <algorithm>
#include <cmath>

#include "hadr/simulate.hpp"

namespace hadr::search {
namespace {

constexpr int kWorlds = 4096;
constexpr std::uint64_t kSeed = 4;
constexpr double kMostChance = 0.97;  // so that the other worlds still decide between equal plans

}  // namespace

Outlook outlook_of(const Problem& problem, const Plan& plan, double caution) {
  const BadDay worst = bad_day(problem, plan, kWorlds, kSeed);
  Outlook usual;
  for (const Risk& risk : problem.data().risks) usual.risks.push_back(risk.chance);
  return between(usual, {worst.risks, std::max(1.0, worst.hours), std::max(1.0, worst.blocked)}, caution);
}

Outlook between(const Outlook& one, const Outlook& other, double share) {
  Outlook mixed{one.risks, std::lerp(one.hours, other.hours, share),
                std::lerp(one.blocked, other.blocked, share)};
  for (std::size_t risk = 0; risk < one.risks.size(); ++risk)
    mixed.risks[risk] = std::lerp(one.risks[risk], other.risks.at(risk), share);
  return mixed;
}

Problem seen_with(const Problem& problem, const Outlook& outlook) {
  ProblemData data = problem.data();
  const auto worse = [](double chance, double seen) { return std::min(seen, std::max(chance, kMostChance)); };
  for (std::size_t index = 0; Risk & risk : data.risks)
    risk.chance = worse(risk.chance, outlook.risks.at(index++));
  for (Route& route : data.routes)
    route.passable = 1 - worse(1 - route.passable, (1 - route.passable) * outlook.blocked);
  data.risks.push_back({1, {{.slower = outlook.hours}}});
  data.caution = 0;
  return Problem(std::move(data));
}

}  // namespace hadr::search
