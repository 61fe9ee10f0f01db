#include "cargo/column_generation.hpp"

#include <set>

namespace hadr::search {
namespace {

constexpr int kMostPasses = 1000;
constexpr double kMostGain = 1e20;   // not far above it, Clp aborts the process
constexpr double kLeastGain = 1e-9;  // points

class ColumnGeneration {
 public:
  // Clp ignores gains under 1e-7, and plans differ by less, so the objective is scaled up. With `min_share`
  // the scale is smaller, since its penalties are already large.
  explicit ColumnGeneration(CargoProgram& program)
      : program_(program),
        scale_(std::ranges::any_of(program.draft().network().needs, &Need::owed) ? 10 : 1e3) {}

  const std::vector<double>& duals() const { return duals_; }
  const std::vector<Lot>& lots() const { return lots_; }

  // Gives false if none is new.
  bool add(const Columns& columns) {
    for (const auto& [limit, penalty] : std::span(program_.rows()).subspan(duals_.size())) {
      const Entry excess{linear_.add_row(-kNoLimit, penalty == kNoLimit ? std::max(limit, 0.0) : limit), -1};
      duals_.push_back(limit < 0 && penalty < kNoLimit ? penalty : 0);
      if (penalty < kNoLimit) add_scaled({}, -penalty, {&excess, 1});
    }
    const std::size_t before = known_.size();
    for (const Column& column : columns.all) {
      const auto& [supply, need, trip, feeders] = column.chain;
      if (!known_.emplace(need, supply, trip, feeders.count, feeders.ids).second) continue;
      add_scaled({column.chain, column.quantity}, column.gain, columns.of(column));
    }
    return known_.size() > before;
  }

  bool solve(const Stop& stop) {
    if (!is_solvable_) return false;
    if (linear_.solve_primal(1000 + 50 * linear_.rows(), &stop) != LinearProgram::Status::optimal)
      return false;
    for (int row = 0; row < linear_.rows(); ++row) duals_[row] = std::max(0.0, linear_.dual(row) / scale_);
    lots_.clear();
    for (int column = 0; const auto& [chain, quantity] : columns_) {
      const double value = linear_.value(column++);
      if (value > 1e-11 && quantity > 0) lots_.push_back({chain, value * quantity});
    }
    return true;
  }

 private:
  void add_scaled(const Lot& most, double gain, std::span<const Entry> entries) {
    is_solvable_ &= std::abs(scale_ * gain) < kMostGain;
    linear_.add_column(scale_ * gain, 0, kNoLimit, entries);
    columns_.push_back(most);
  }

  CargoProgram& program_;
  double scale_;
  bool is_solvable_ = true;
  LinearProgram linear_;
  std::vector<double> duals_;
  std::vector<Lot> columns_, lots_;
  std::set<std::tuple<int, int, int, int, decltype(Feeders::ids)>> known_;
};

}  // namespace

std::vector<Lot> best_lots(const Draft& draft, std::span<const int> ids, std::span<const Lot> hints,
                           const Reach& reach, const Stop& stop) {
  CargoProgram program(draft);
  for (const int id : ids) program.add_member(id);
  Columns columns;
  for (const auto& [chain, quantity] : hints) {
    const Need& need = draft.network().needs[chain.need];
    const bool is_left = draft.is_open(chain.need) && draft.supply_left(chain.supply) >= need.least;
    const auto carries = [&](int id) { return program.carries(draft[id], need); };
    if (!is_left || !carries(chain.trip) || !std::ranges::all_of(chain.feeders.trips(), carries)) continue;
    if (const auto worth = program.worth(chain)) program.add_column(chain, *worth, columns);
  }
  ColumnGeneration generation(program);
  if (generation.add(columns) && !generation.solve(stop)) return {};
  Pricer pricer(program, reach);
  for (int pass = 0; pass < kMostPasses && !stop.requested(); ++pass) {
    columns.clear();
    pricer.price(generation.duals(), kLeastGain, columns);
    if (!generation.add(columns) || !generation.solve(stop)) break;
  }
  return generation.lots();
}

}  // namespace hadr::search
