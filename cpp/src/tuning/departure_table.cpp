// With X the first random leg, each factor is E[g(d + X)] for some g. So it is as smooth in the departure d
// as the law of X, whatever waits and nights come later, and a polynomial in d holds it. The line of d is cut
// into cells, which double in width away from the planned departure. When a call first falls into a cell, the
// trip is followed from each of the cell's Chebyshev nodes.
//
// - A delivery keeps its series.
// - A connection depends on the onward departure too. It keeps the arrival's law at each node. A call reads
//   them all at its due time, and makes the series from that.
//
// Where the last terms of a series are too large, the factor is read from a half of the cell, and so on. A
// call is worked out exactly if even a narrow cell fails, as at a kink, or if the trip has rough laws.
//
// The exact figures at the planned departure are kept, so that a trip that does not move needs no cell. An
// hour's delay moves an arrival only on the days on which no wait holds the trip up. So a factor's exact
// slope is that of the same factor over those days alone.
#include "tuning/departure_table.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "laws/chebyshev.hpp"

namespace hadr {
namespace {

constexpr int kNodes = 11;
constexpr double kNoise = 1e-7;          // the error of a chance that comes from sums
constexpr double kWidthPerSpread = 1.2;  // the spread is from the law's first quartile to its third
constexpr double kLeastWidth = 1e-3;     // hours
constexpr double kNarrowest = 0.02;      // of the first cells' width: a narrower cell is not halved

using Nodes = Chebyshev<kNodes>;

// A polynomial on a cell, whose places run from 0 to 1.
class Series {
 public:
  Series() = default;
  explicit Series(const Nodes::Numbers& samples) : terms_(Nodes::constants().series_of(samples)) {
    terms_[0] += samples[0];
  }

  // The error is about the size of the terms that are left out. They are guessed from how fast the last ones
  // fall.
  bool converges() const {
    const auto three_from = [&](int k) {
      return std::abs(terms_[k]) + std::abs(terms_[k + 1]) + std::abs(terms_[k + 2]);
    };
    const double last = three_from(kNodes - 3);
    return last <= kNoise || (last <= 10 * kNoise && last * last <= kNoise / 5 * three_from(kNodes - 6));
  }

  // The value and the slope, by Clenshaw's recurrence and its derivative.
  std::pair<double, double> operator()(double place) const {
    const double x = 2 * place - 1;
    double value = 0, older_value = 0, slope = 0, older_slope = 0;
    for (int k = kNodes - 1; k > 0; --k) {
      older_slope = std::exchange(slope, 2 * value - older_slope + 2 * x * slope);
      older_value = std::exchange(value, terms_[k] - older_value + 2 * x * value);
    }
    return {terms_[0] - older_value + x * value, 2 * (value - older_slope + x * slope)};
  }

 private:
  Nodes::Numbers terms_{};
};

// One link at one departure. A delivery has its value, and a connection the arrival's table.
struct Sample {
  double value = 0;
  std::optional<TravelTime> hours = {};  // it owns the table
  ArrivalTable table = {};

  Sample() = default;
  Sample(const TimedLink& link, const Arrival& arrival) {
    if (link.delivers()) {
      value = arrival.passable * arrival.on_time(link.deadline, link.lateness);
    } else {
      hours = arrival.hours;
      table = {{&hours->cdf_table(), arrival.passable, arrival.since},
               arrival.least,
               arrival.pace.when(arrival.least)};
    }
  }

  // A later departure makes no day's arrival earlier. So if two samples agree, so do all between them.
  bool agrees_with(const Sample& other) const {
    if (!hours) return std::abs(value - other.value) <= kNoise;
    return std::abs(table.factor.offset + hours->mean() - other.table.factor.offset - other.hours->mean()) <=
           kNoise * hours->sd();
  }
};

// A connection's tables at the nodes of a cell. A call on a large plan is mostly cache misses, so it has
// copies of the curves, which lie together.
struct Connection {
  std::vector<Curve> curves;
  std::vector<ArrivalTable> tables;

  Connection() = default;
  explicit Connection(const std::vector<Sample>& samples) {
    curves.reserve(kNodes), tables.reserve(kNodes);
    for (const Sample& sample : samples) {
      tables.emplace_back(sample.table).factor.curve = &curves.emplace_back(*sample.table.factor.curve);
    }
  }
  Connection(Connection&&) = default;
  Connection& operator=(Connection&&) = default;
};

// The slope of V in the hours worked. With a grace V is continuous, and a short step finds its slope.
double on_time_slope(Arrival arrival, double deadline, const Lateness& lateness) {
  constexpr double kStep = 1e-5;
  if (lateness.reach() < kStep) return -arrival.density(deadline);
  const double now = arrival.on_time(deadline, lateness);
  arrival.since -= kStep, arrival.depart = -kNoLimit;
  return (now - arrival.on_time(deadline, lateness)) / kStep;
}

}  // namespace

struct DepartureTable::Exact {
  Sample all;
  Sample unheld;  // for a delivery, `value` is its slope

  Reading operator()(double due, const Pace& pace) const {
    if (!all.hours) return {all.value, unheld.value};
    const double worked = pace.worked(due);
    Reading reading = all.table(due, worked);
    reading.by_depart = unheld.table(due, worked).by_depart;
    return reading;
  }
};

struct DepartureTable::Cell {
  double from, to;
  std::vector<Series> deliveries;  // by link
  std::vector<Connection> connections;
  Lazy<Cell> lower = {}, upper = {};
};

DepartureTable::DepartureTable(Journey journey, std::vector<TimedLink> links, double planned)
    : journey_(std::move(journey)),
      links_(std::move(links)),
      floor_(journey_.rigid().back().floor),
      planned_(std::max(planned, floor_)) {
  std::ranges::stable_sort(links_, {}, [](const TimedLink& link) { return link.link.stop; });
  const TravelTime& hours =
      journey_.rigid()[std::min<std::size_t>(links_.front().link.stop, journey_.rigid().size() - 1)].hours;
  width_ = std::max(kLeastWidth, kWidthPerSpread * (hours.quantile(0.75) - hours.quantile(0.25)));
}

DepartureTable::~DepartureTable() = default;

std::vector<DepartureTable::Exact> DepartureTable::exact_at(double depart, bool sloped) const {
  const double time = journey_.pace().when(depart);
  const std::vector<Arrival> all = journey_.arrivals(time), unheld = sloped ? journey_.unheld(time) : all;
  std::vector<Exact> exact;
  for (const TimedLink& link : links_) {
    const Arrival& moving = unheld[link.link.stop];
    Sample& slope = exact.emplace_back(Exact{{link, all[link.link.stop]}, {}}).unheld;
    if (!link.delivers()) {
      slope = {link, moving};
    } else if (sloped && moving.passable > 0) {
      slope.value = moving.passable * on_time_slope(moving, link.deadline, link.lateness);
    }
  }
  return exact;
}

DepartureTable::Cell DepartureTable::cell_between(double from, double to) const {
  std::vector<std::vector<Sample>> samples(links_.size(), std::vector<Sample>(kNodes));
  const auto sample = [&](int node, std::size_t links) {
    const double time = journey_.pace().when(std::lerp(from, to, Nodes::constants().nodes[node]));
    const std::vector<Arrival> arrivals =
        journey_.arrivals(time, links ? links_[links - 1].link.stop + 1 : 0);
    for (std::size_t k = 0; k < links_.size(); ++k) {
      samples[k][node] = k < links ? Sample(links_[k], arrivals[links_[k].link.stop]) : samples[k][0];
    }
  };
  std::size_t moving = links_.size();  // the links after these are flat
  sample(0, moving);
  sample(kNodes - 1, moving);
  while (moving > 0 && samples[moving - 1].front().agrees_with(samples[moving - 1].back())) --moving;
  for (int node = 1; node < kNodes - 1; ++node) sample(node, moving);

  std::vector<Series> deliveries(links_.size());
  std::vector<Connection> connections(links_.size());
  for (std::size_t k = 0; k < links_.size(); ++k) {
    if (!links_[k].delivers()) {
      connections[k] = Connection(samples[k]);
      continue;
    }
    Nodes::Numbers values;
    std::ranges::transform(samples[k], values.begin(), &Sample::value);
    deliveries[k] = Series(values);
  }
  return {from, to, std::move(deliveries), std::move(connections)};
}

// The widest cell that holds a departure. Null if it is too far away. No cell reaches over the kink at the
// floor.
const DepartureTable::Cell* DepartureTable::outermost(double depart) const {
  const int ring = std::ilogb(std::abs(depart - planned_) / width_ + 1);
  if (ring >= kRings) return nullptr;
  const double near = width_ * ((1 << ring) - 1), far = 2 * near + width_;
  const bool later = depart > planned_;
  const double from = later ? planned_ + near : std::max(floor_, planned_ - far);
  const double to = later ? planned_ + far : std::max(planned_ - near, from + width_);
  if (to - from < width_ / 2) return nullptr;  // the times are so large that rounding has taken the width
  return &(later ? later_ : earlier_)[ring].get([&] { return cell_between(from, to); });
}

// Nothing if no cell holds the link well enough.
std::optional<Reading> DepartureTable::interpolate(const Cell& cell, std::size_t link, double depart,
                                                   double due) const {
  const double width = cell.to - cell.from, place = (depart - cell.from) / width,
               middle = cell.from + width / 2;
  Series series = cell.deliveries[link], by_due;
  if (!links_[link].delivers()) {
    const double worked = journey_.pace().worked(due);
    Nodes::Numbers values, slopes;
    for (int node = 0; node < kNodes; ++node) {
      const Reading reading = cell.connections[link].tables[node](due, worked);
      values[node] = reading.value, slopes[node] = reading.by_due;
    }
    series = Series(values), by_due = Series(slopes);
  }
  if (series.converges()) {
    const auto [value, slope] = series(place);
    return Reading{std::clamp(value, 0.0, 1.0), slope / width,
                   links_[link].delivers() ? 0 : by_due(place).first};
  }
  if (width < kNarrowest * width_) return std::nullopt;
  const Cell& half = depart <= middle ? cell.lower.get([&] { return cell_between(cell.from, middle); })
                                      : cell.upper.get([&] { return cell_between(middle, cell.to); });
  return interpolate(half, link, depart, due);
}

void DepartureTable::read(double depart, std::span<const double> departs, const Readings& readings) const {
  const bool moves = depart > floor_ + kTimeTolerance;
  depart = std::max(depart, floor_);
  const Cell* const cell = depart == planned_ || journey_.is_rough() ? nullptr : outermost(depart);
  std::vector<Exact> afresh;
  const auto exact = [&]() -> const std::vector<Exact>& {
    if (depart == planned_) return at_planned_.get([&] { return exact_at(planned_, true); });
    if (afresh.empty()) afresh = exact_at(depart, readings.slopes);
    return afresh;
  };
  for (std::size_t k = 0; k < links_.size(); ++k) {
    const double due = links_[k].due(departs);
    const std::optional<Reading> tabled = cell ? interpolate(*cell, k, depart, due) : std::nullopt;
    Reading reading = tabled ? *tabled : exact()[k](due, journey_.pace());
    if (!moves) reading.by_depart = 0;
    readings.put(links_[k], reading);
  }
}

}  // namespace hadr
