// For any prices of the rows, their worth plus all that columns could earn above them is a bound (Lagrangian
// relaxation). Column generation only finds good prices, and Wentges's (1997) smoothing steadies them.
#include "bound/trips/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "bound/trips/arrivals.hpp"
#include "bound/trips/pricer.hpp"
#include "linear/linear_program.hpp"

namespace hadr::bound::trips {
namespace {

// Each stage starts afresh from the best prices so far.
struct Stage {
  double closed;       // it ends once the program is within this share of the bound
  int memory = 0;      // nodes that a walk remembers. 0: there are no walks
  int steps = 0;       // of the grid of times for walks
  int cells = 0;       // of the tables of chances, where they hold
  int sure_steps = 0;  // in place of `steps`, where no time is random
};
constexpr Stage kStages[] = {{1e-2},
                             {2e-3},
                             {1e-2, 4, 512, 0, 1024},
                             {5e-3, 6, 256, 128, 2048},
                             {2e-3, 8, 512, 256, 4096},
                             {1e-3, 10, 1024, 512, 4096},
                             {2e-4, 12, 2048, 1024, 8192}};
constexpr int kStepsOfCalls = 1024;  // but in the first stage a single one, so that no leg is looked at
constexpr double kMostShares = 3e7;  // in the tables of one fleet

constexpr double kFewLegs = 50'000;  // with fewer, the first stage is left out
constexpr int kMostSlots = 48, kSlotsOfAll = 4000;
constexpr int kPivotsPerStep = 100;
constexpr double kSmoothingSteps = 8;  // the program's own prices count for one part in so many
constexpr double kLeastGain = 1e-7;    // points that a new column must earn

// Rough costs in microseconds, which only pace the work.
constexpr double kPerPivotAndRow = 0.03, kPerPivotAndEntry = 0.003, kPerLeg = 0.5, kPerCubedNode = 0.001,
                 kPerSum = 0.3, kPerSquaredCell = 1.7e-5, kPerRow = 0.5, kPerSource = 0.05;

}  // namespace

class Relaxation::State {
 public:
  explicit State(const Problem& problem) : problem_(problem), data_(problem.data()) {
    double legs = 0;
    for (int vehicle = 0; vehicle < vehicles(); ++vehicle) legs += count_legs(problem, vehicle);
    stage_ = legs < kFewLegs;
  }

  double value() const { return value_; }
  bool exhausted() const { return next_ == Step::none; }

  void advance(double microseconds, const Stop& stop) {
    saved_ += microseconds;
    while (!exhausted() && saved_ >= next_cost() && !stop.requested()) {
      saved_ -= next_cost();
      if (next_ == Step::add_fleet)
        add_fleet(stop);
      else if (next_ == Step::start)
        start();
      else if (next_ == Step::solve)
        solve(stop);
      else
        price(stop);
    }
  }

 private:
  enum class Step { add_fleet, start, solve, price, none };

  int vehicles() const { return static_cast<int>(data_.vehicles.size()); }
  int rows() const { return static_cast<int>(best_prices_.size()); }
  int slots() const { return std::clamp(kSlotsOfAll / std::max(1, vehicles()), 1, kMostSlots); }
  const Stage& stage() const { return kStages[stage_]; }
  bool gets_walks(std::size_t fleet) const { return stage().memory > 0 && suits_walks_[fleet]; }

  int steps(std::size_t fleet) const {
    if (!gets_walks(fleet)) return stage_ == 0 ? 1 : kStepsOfCalls;
    return gets_tables(fleet)       ? stage().steps
           : chernoff_->is_random() ? std::max(stage().steps, stage().sure_steps / 2)
                                    : stage().sure_steps;
  }
  bool gets_tables(std::size_t fleet) const {
    return gets_walks(fleet) && stage().cells > 0 && chernoff_->is_random() && data_.correlation == 0 &&
           static_cast<double>(std::max(data_.nodes.size() * stage().cells, data_.demand.size())) *
                   stage().steps <=
               kMostShares;
  }

  double next_cost() const {
    if (next_ == Step::solve)
      return kPivotsPerStep * (kPerPivotAndRow * rows() + kPerPivotAndEntry * program_.entries());
    if (next_ == Step::price) return pricing_cost_;
    const auto nodes = static_cast<double>(data_.nodes.size());
    if (next_ == Step::start || vehicles() == 0) {
      return kPerRow * static_cast<double>(data_.demand.size() + data_.stock.size() + vehicles() * slots()) +
             kPerSource * vehicles() * nodes * static_cast<double>(data_.commodities.size());
    }
    const double legs = stage_ > 0 ? count_legs(problem_, static_cast<int>(fleets_.size())) : 0;
    const double sums =
        gets_tables(fleets_.size())
            ? legs * stage().steps * (kPerSum + kPerSquaredCell * stage().cells * stage().cells)
            : 0;
    return kPerLeg * (legs + nodes) + sums +
           (gets_walks(fleets_.size()) ? kPerCubedNode * nodes * nodes * nodes : 0);
  }

  void add_fleet(const Stop& stop) {
    if (!chernoff_) chernoff_.emplace(problem_);
    if (const int vehicle = static_cast<int>(fleets_.size()); vehicle < vehicles()) {
      Fleet fleet(problem_, vehicle, *chernoff_, steps(vehicle), stop);
      const std::vector<Arc> arcs =
          gets_walks(vehicle) ? arcs_of(problem_, vehicle, *chernoff_, stop) : std::vector<Arc>();
      if (gets_tables(vehicle)) fleet.chances = chances_by_step(problem_, fleet, arcs, stage().cells, stop);
      if (stop.requested()) return;
      walks_.emplace_back();
      if (gets_walks(vehicle)) walks_.back().emplace(problem_, fleet, arcs, stage().memory);
      fleets_.push_back(std::move(fleet));
    }
    if (std::ssize(fleets_) == vehicles()) next_ = Step::start;
  }

  void start() {
    cargo_.emplace(problem_, *chernoff_, fleets_);
    std::vector<double> limits = cargo_->limits();
    for (int fleet = 0; fleet < vehicles(); ++fleet) {
      Pricer& pricer =
          pricers_.emplace_back(problem_, fleets_[fleet], fleet, static_cast<int>(limits.size()), slots());
      if (walks_[fleet]) pricer.use(*std::exchange(walks_[fleet], {}));
      limits.insert(limits.end(), Pricer::rows(slots()), 1);
    }
    best_prices_.resize(limits.size());
    program_ = LinearProgram();
    for (const double limit : limits) program_.add_row(-kNoLimit, limit);
    without_trips_ = cargo_->columns();
    for (const Column& column : without_trips_) add(column);
    next_ = Step::solve;
  }

  void add(const Column& column) {
    std::vector<LinearProgram::Entry> entries;
    for (const auto& [row, share] : column.entries) entries.push_back({row, share});
    program_.add_column(column.points, 0, column.most, entries);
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
    const bool any_walks = std::ranges::any_of(pricers_, &Pricer::has_walks);
    const double own_share =
        stage_value_ == kNoLimit ? 0 : std::min(1.0, (1 + misses_) / (any_walks ? kSmoothingSteps : 2));
    Prices own(rows()), prices(rows()), by_row(cargo_->limits().size());
    for (int row = 0; row < rows(); ++row) {
      own[row] = std::max(0.0, program_.dual(row));
      prices[row] = std::lerp(best_prices_[row], own[row], own_share);
    }
    cargo_->set_prices(prices);
    double bound = std::inner_product(cargo_->limits().begin(), cargo_->limits().end(), prices.begin(), 0.0);
    for (const Column& column : without_trips_) bound += column.most * std::max(0.0, column.gain(prices));

    const int columns = program_.columns();
    double of_trips = 0;
    saved_ += std::exchange(pricing_cost_, kPerSource * rows());
    for (const Pricer& pricer : pricers_) {
      const std::optional<Pricer::Priced> priced = pricer.price(*cargo_, prices, is_rough_, by_row, stop);
      if (!priced) {
        if (!stop.requested()) next_ = Step::none;
        return;
      }
      of_trips += priced->gain, pricing_cost_ += priced->microseconds;
      for (const Column& column : priced->columns) {
        if (column.gain(own) > kLeastGain) add(column);
      }
    }
    saved_ -= pricing_cost_;
    bound += any_walks ? of_trips : std::min(of_trips, std::accumulate(by_row.begin(), by_row.end(), 0.0));
    if (bound < stage_value_) stage_value_ = bound, best_prices_ = prices;
    if (!is_rough_) value_ = std::min(value_, bound + chernoff_->unseen_points());

    const bool missed = program_.columns() == columns;
    misses_ = missed ? misses_ + 1 : 0;
    if (!missed) next_ = Step::solve;
    const double least = std::min(value_, stage_value_);
    if (!(missed && own_share == 1) && least - program_.objective() > stage().closed * least) return;
    if (!std::exchange(is_rough_, false)) return next_stage();
    misses_ = 0, stage_value_ = kNoLimit;
  }

  void next_stage() {
    next_ = Step::none;
    suits_walks_.clear();
    for (const Pricer& pricer : pricers_) suits_walks_.push_back(pricer.suits_walks());
    pricers_.clear(), walks_.clear(), cargo_.reset(), fleets_.clear();
    program_ = LinearProgram();
    if (++stage_ == std::ssize(kStages) ||
        (stage().memory > 0 && std::ranges::count(suits_walks_, true) == 0))
      return;
    next_ = Step::add_fleet;
    misses_ = 0, stage_value_ = kNoLimit, is_rough_ = stage().memory > 0;
  }

  const Problem& problem_;
  const ProblemData& data_;
  std::optional<Chernoff> chernoff_;
  std::vector<bool> suits_walks_;  // per vehicle

  int stage_;
  Step next_ = Step::add_fleet;
  std::vector<Fleet> fleets_;
  std::vector<std::optional<Walks>> walks_;
  std::optional<Cargo> cargo_;
  std::vector<Pricer> pricers_;
  std::vector<Column> without_trips_;
  LinearProgram program_;
  bool is_rough_ = false;  // at first in a stage with walks: pricing is quick, and proves nothing
  int misses_ = 0;         // pricings in a row that added no column

  Prices best_prices_;
  double stage_value_ = kNoLimit;  // the bound at those prices, in this stage
  double value_ = kNoLimit;
  double saved_ = 0, pricing_cost_ = 0;
};

Relaxation::Relaxation(const Problem& problem) : state_(std::make_unique<State>(problem)) {}
Relaxation::~Relaxation() = default;

double Relaxation::value() const { return state_->value(); }
bool Relaxation::exhausted() const { return state_->exhausted(); }
void Relaxation::advance(double microseconds, const Stop& stop) { state_->advance(microseconds, stop); }

}  // namespace hadr::bound::trips
