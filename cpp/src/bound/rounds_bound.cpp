// Only each shipment's last trip counts. A linear program gives out shares of the demand rows, within the
// stock of each commodity, each vehicle's trips and their room together, and the budget. A column is a walk
// with the rows that it serves, or a share of one row that needs no walk.
//
// For any prices of these limits, their sum plus all that columns could earn above them is a bound
// (Lagrangian relaxation). Column generation only finds good prices, and Wentges's (1997) smoothing steadies
// them.
#include "bound/rounds_bound.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "bound/walks.hpp"
#include "linear/linear_program.hpp"
#include "model/chance.hpp"
#include "model/daily_hours.hpp"

namespace hadr::bound {
namespace {

// Each stage starts afresh from the best prices so far. The first has no walks, and takes every chance for 1.
struct Stage {
  int cells;   // of the grid of times
  int memory;  // nodes that a walk remembers
  bool by_node = false;
};
constexpr Stage kStages[] = {{0, 0}, {128, 2}, {256, 5}, {512, 8}, {256, 8, true}, {512, 11, true}};

constexpr double kMostLegs = 200'000;    // of a vehicle with walks
constexpr double kMostChances = 1e7;     // cells times demand rows times vehicles
constexpr double kMostTripsPerNode = 2;  // with more, walks hardly limit a vehicle
constexpr int kWalksPerPricing = 8;
constexpr int kPivotsPerStep = 100;
constexpr double kSmoothingSteps = 10;  // the program's own prices count for one part in so many
constexpr double kClosedShare = 1e-3;   // of the bound: a stage ends once the program is this near to it
constexpr double kLeastGain = 1e-6;     // points that a new column must earn
constexpr double kLeastLimit = 1e-6;    // keeps the program's numbers finite

// Rough costs in microseconds, which only pace the work.
constexpr double kPerPivotAndRow = 0.05, kPerExtension = 0.03, kPerChance = 0.005, kPerLegAndCell = 0.02,
                 kPerCubedCell = 0.002;

constexpr double kLegsPerCubedCell = 20;  // by node, so many legs cost what all do together otherwise

using Prices = std::vector<double>;  // per row of the program

struct Column {
  double points = 0;
  std::vector<LinearProgram::Entry> entries = {};

  double gain(const Prices& prices) const {
    double gain = points;
    for (const auto& [row, share] : entries) gain -= share * prices[row];
    return gain;
  }
};

// All units of a vehicle.
struct Fleet {
  int vehicle;
  double trips;
  int first_row;          // of its trips, weight and volume
  double weight, volume;  // that all of its trips can deliver
  std::optional<Walks> walks = {};
  bool is_priced = false;  // its walks are columns
};

// Trips that leave after the horizon earn nothing.
double most_trips(const Problem& problem, const Vehicle& vehicle) {
  const std::vector<ClockShift>& clock = problem.data().clock;
  const double days =
      1.0 + local_day(clock, problem.horizon() + kTimeTolerance) - local_day(clock, -kTimeTolerance);
  double trips = 0;
  for (const Unit& unit : vehicle.units)
    trips += std::min<double>(unit.max_trips, days * vehicle.trips_per_day);
  return trips;
}

// What it can pick up at stops comes on top of what it leaves with.
double most_delivered(const Problem& problem, int index, double trips, double Commodity::*size, double room) {
  const Vehicle& vehicle = problem.vehicle(index);
  const std::vector<int> origins = Walks::origins_of(vehicle);
  std::vector<bool> is_reached(problem.data().nodes.size(), vehicle.speed > 0);
  for (const int route : vehicle.routes) is_reached[problem.route(route).to] = true;
  for (const int route : vehicle.backwards) is_reached[problem.route(route).origin] = true;
  double stock = 0, stores = 0;
  for (int node = 0; node < std::ssize(is_reached); ++node) {
    double here = 0;
    for (const int row : problem.stock_at(node)) {
      if (const int goods = problem.stock(row).commodity; problem.can_carry(index, goods))
        here += problem.stock(row).quantity * problem.commodity(goods).*size;
    }
    if (here > 0 && is_reached[node] && origins != std::vector{node}) stock += here, ++stores;
  }
  const double stops = std::min<double>(stores, vehicle.max_stops - 1);
  return trips * room + (stops > 0 ? std::min(stock, trips * stops * room) : 0);
}

}  // namespace

// Every row of the program is scaled to a limit of 1. The demand rows come first, then the commodities, the
// budget and the fleets.
class RoundsBound::State {
 public:
  explicit State(const Problem& problem)
      : problem_(problem), data_(problem_.data()), stock_(data_.commodities.size()) {
    for (const Stock& row : data_.stock) stock_[row.commodity] += row.quantity;
    int rows = budget_row() + 1;
    for (int vehicle = 0; vehicle < std::ssize(data_.vehicles); ++vehicle) {
      const double trips = most_trips(problem_, problem_.vehicle(vehicle));
      if (trips == 0) continue;
      const Vehicle& row = problem_.vehicle(vehicle);
      fleets_.push_back({vehicle, trips, std::exchange(rows, rows + 3),
                         most_delivered(problem_, vehicle, trips, &Commodity::weight, row.max_weight),
                         most_delivered(problem_, vehicle, trips, &Commodity::volume, row.max_volume)});
    }
    best_prices_.resize(rows);
  }

  double value() const { return value_; }
  bool exhausted() const { return next_ == Step::none; }

  void advance(double microseconds, const Stop& stop) {
    saved_ += microseconds;
    while (!exhausted() && saved_ >= next_cost() && !stop.requested()) {
      saved_ -= next_cost();
      if (next_ == Step::tabulate) {
        tabulate(stop);
      } else if (next_ == Step::solve) {
        solve(stop);
      } else {
        price(stop);
      }
    }
  }

 private:
  enum class Step { tabulate, solve, price, none };

  int budget_row() const { return static_cast<int>(data_.demand.size() + data_.commodities.size()); }
  int rows() const { return static_cast<int>(best_prices_.size()); }
  double per_money() const { return 1 / std::max(data_.budget, kLeastLimit); }
  bool has_walks(const Fleet& fleet) const {
    return kStages[stage_].cells > 0 && Walks::count_legs(problem_, fleet.vehicle) <= kMostLegs;
  }

  double next_cost() const {
    if (next_ == Step::solve) return kPerPivotAndRow * kPivotsPerStep * rows();
    if (next_ == Step::price) return pricing_cost_;
    const auto demand = static_cast<double>(data_.demand.size());
    if (tabulated_ == fleets_.size()) return demand * static_cast<double>(fleets_.size());
    if (!has_walks(fleets_[tabulated_])) return 0;
    const double cells = kStages[stage_].cells;
    const double legs = Walks::count_legs(problem_, fleets_[tabulated_].vehicle);
    const double sums = kStages[stage_].by_node ? legs / kLegsPerCubedCell : 1;
    return cells * (kPerLegAndCell * legs + kPerCubedCell * cells * (sums * cells + demand));
  }

  // One fleet at a time, and then the program with the columns that need no walk.
  void tabulate(const Stop& stop) {
    if (tabulated_ < fleets_.size()) {
      Fleet& fleet = fleets_[tabulated_];
      if (has_walks(fleet))
        fleet.walks.emplace(problem_, fleet.vehicle, kStages[stage_].cells, kStages[stage_].by_node, stop);
      fleet.is_priced =
          fleet.walks && fleet.trips <= kMostTripsPerNode * static_cast<double>(data_.nodes.size());
      tabulated_ += !stop.requested();
      return;
    }
    program_ = LinearProgram();
    for (int row = 0; row < rows(); ++row) program_.add_row(-kNoLimit, 1);
    loose_.clear();
    for (int row = 0; row < std::ssize(data_.demand); ++row) add_loose(row);
    for (const auto& [column, most] : loose_) program_.add_column(column.points, 0, most, column.entries);
    next_ = Step::solve;
  }

  // Stock that lies at the row's node, and deliveries by vehicles without walks or past a walk's last step.
  void add_loose(int row) {
    const Demand& demand = problem_.demand(row);
    const auto add = [&](Column column, double chance, double most) {
      column.points *= chance;
      if (column.points > 0) loose_.emplace_back(std::move(column), std::min(most, 1.0));
    };
    for (const int stock : problem_.stock_at(demand.node)) {
      if (problem_.stock(stock).commodity != demand.commodity) continue;
      add(cargo(row, nullptr), chance_in_place(problem_, stock, row),
          problem_.stock(stock).quantity / demand.quantity);
    }
    for (const Fleet& fleet : fleets_) {
      const int step = fleet.is_priced ? fleet.walks->last_step() : 0;
      add(cargo(row, &fleet), fleet.walks ? fleet.walks->chance(row, step) : 1, 1);
    }
  }

  // A whole demand row, sure to arrive, on a fleet or on none. It earns nothing if it cannot be.
  Column cargo(int row, const Fleet* fleet) const {
    const Demand& demand = problem_.demand(row);
    const double stock = stock_[demand.commodity];
    if (stock == 0 || (fleet && !problem_.can_carry(fleet->vehicle, demand.commodity))) return {};
    Column column{problem_.points(row) * demand.quantity, {{row, 1}}};
    const auto use = [&](int limit_row, double per_unit, double limit) {
      const double amount = per_unit * demand.quantity;
      if (amount > 0 && limit < kNoLimit)
        column.entries.push_back({limit_row, std::min(amount / limit, 1 / kLeastLimit)});
    };
    use(static_cast<int>(data_.demand.size()) + demand.commodity, 1, stock);
    if (!fleet) return column;
    const Commodity& goods = problem_.commodity(demand.commodity);
    use(fleet->first_row + 1, goods.weight, fleet->weight);
    use(fleet->first_row + 2, goods.volume, fleet->volume);
    return column;
  }

  void solve(const Stop& stop) {
    const std::int64_t before = program_.pivots();
    const auto status = program_.columns() > 0 ? program_.solve_primal(kPivotsPerStep, &stop)
                                               : LinearProgram::Status::optimal;
    saved_ +=
        next_cost() * std::max(0.0, 0.9 - static_cast<double>(program_.pivots() - before) / kPivotsPerStep);
    if (status == LinearProgram::Status::optimal) {
      next_ = Step::price;
    } else if (status != LinearProgram::Status::unfinished) {
      next_ = Step::none;
    }
  }

  void price(const Stop& stop) {
    const bool any_walks = std::ranges::any_of(fleets_, &Fleet::is_priced);
    const double own_share =
        any_walks ? std::min(1.0, stage_value_ == kNoLimit ? 0 : (1 + misses_) / kSmoothingSteps) : 1;
    Prices own(rows()), prices(rows());
    for (int row = 0; row < rows(); ++row) {
      own[row] = std::max(0.0, program_.dual(row));
      prices[row] = std::lerp(best_prices_[row], own[row], own_share);
    }
    double bound = std::accumulate(prices.begin(), prices.end(), 0.0);
    for (const auto& [column, most] : loose_) bound += most * std::max(0.0, column.gain(prices));

    const int columns = program_.columns();
    saved_ += std::exchange(pricing_cost_, kPerChance * static_cast<double>(loose_.size()) + 1);
    for (const Fleet& fleet : fleets_) {
      if (!fleet.is_priced) continue;
      const std::optional<double> gain = add_walks(fleet, prices, own, stop);
      if (!gain) {
        if (!stop.requested()) next_ = Step::none;
        return;
      }
      bound += *gain;
    }
    saved_ -= pricing_cost_;
    if (bound < stage_value_) stage_value_ = bound, best_prices_ = prices;
    value_ = std::min(value_, bound);

    const bool missed = program_.columns() == columns;
    misses_ = missed ? misses_ + 1 : 0;
    if ((missed && own_share == 1) || value_ - program_.objective() <= kClosedShare * value_)
      return next_stage();
    if (!missed) next_ = Step::solve;
  }

  // Gives what the fleet's trips could earn above `prices`, and adds the walks that gain at the program's
  // own.
  std::optional<double> add_walks(const Fleet& fleet, const Prices& prices, const Prices& own,
                                  const Stop& stop) {
    const Walks& walks = *fleet.walks;
    std::vector<Column> loads;
    std::vector<double> costs;
    std::vector prizes(data_.nodes.size(), std::vector<double>(walks.last_step()));
    for (int row = 0; row < std::ssize(data_.demand); ++row) {
      const Column& load = loads.emplace_back(cargo(row, &fleet));
      const double cost = costs.emplace_back(load.points - load.gain(prices));
      std::vector<double>& at_node = prizes[problem_.demand(row).node];
      for (int step = 0; step < walks.last_step(); ++step) {
        at_node[step] += std::max(0.0, load.points * walks.chance(row, step) - cost);
      }
    }
    double extensions = 0;
    const auto found =
        walks.best(prizes, prices[budget_row()] * per_money(), kStages[stage_].memory, extensions, stop);
    pricing_cost_ +=
        kPerExtension * extensions + kPerChance * walks.last_step() * static_cast<double>(loads.size());
    if (!found) return std::nullopt;

    for (const Walks::Walk& walk :
         std::span(*found).first(std::min<std::size_t>(kWalksPerPricing, found->size()))) {
      Column column;
      std::map<int, double> shares = {{fleet.first_row, 1 / fleet.trips}};
      if (walk.cost * per_money() > 0) shares[budget_row()] = walk.cost * per_money();
      for (const auto& [node, step] : walk.visits) {
        for (const int row : problem_.demand_at(node)) {
          const double points = loads[row].points * walks.chance(row, step);
          if (points <= costs[row]) continue;
          column.points += points;
          for (const auto& [limit, share] : loads[row].entries) shares[limit] += share;
        }
      }
      for (const auto& [limit, share] : shares) column.entries.push_back({limit, share});
      if (column.gain(own) > kLeastGain) program_.add_column(column.points, 0, kNoLimit, column.entries);
    }
    return std::max(0.0, (found->empty() ? 0 : fleet.trips * found->front().prize) - prices[fleet.first_row]);
  }

  void next_stage() {
    next_ = Step::none;
    if (++stage_ == std::ssize(kStages)) return;
    const auto tables = static_cast<double>(
        std::ranges::count_if(fleets_, [&](const Fleet& fleet) { return has_walks(fleet); }));
    const auto places = static_cast<double>(std::max(data_.demand.size(), data_.nodes.size()));
    if (tables == 0 || tables * places * kStages[stage_].cells > kMostChances) return;
    const double cells = kStages[stage_].cells;
    if (kStages[stage_].by_node && static_cast<double>(data_.nodes.size()) * cells * cells > kMostChances)
      return;
    next_ = Step::tabulate;
    tabulated_ = 0, misses_ = 0, stage_value_ = kNoLimit;
  }

  const Problem& problem_;
  const ProblemData& data_;
  std::vector<double> stock_;  // per commodity
  std::vector<Fleet> fleets_;

  int stage_ = 0;
  Step next_ = Step::tabulate;
  std::size_t tabulated_ = 0;  // fleets
  LinearProgram program_;
  std::vector<std::pair<Column, double>> loose_;  // and the most of each
  int misses_ = 0;                                // pricings in a row that added no column

  Prices best_prices_;
  double stage_value_ = kNoLimit;  // the bound at those prices, in this stage
  double value_ = kNoLimit;
  double saved_ = 0, pricing_cost_ = 0;
};

RoundsBound::RoundsBound(const Problem& problem) : state_(std::make_unique<State>(problem)) {}
RoundsBound::~RoundsBound() = default;

double RoundsBound::value() const { return state_->value(); }
bool RoundsBound::exhausted() const { return state_->exhausted(); }
void RoundsBound::advance(double microseconds, const Stop& stop) { state_->advance(microseconds, stop); }

}  // namespace hadr::bound
