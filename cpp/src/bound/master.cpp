#include "bound/master.hpp"

#include <algorithm>
#include <cmath>

namespace hadr::bound {
namespace {

using Entry = LinearProgram::Entry;

// Below this, in points or in shares of a row, the program's own tolerances take over.
constexpr double kNoise = 1e-6;

std::array<Tie, 2> ties_of(const Chain& chain) {
  return {Tie{chain.slots.front(), Tie::End::stock, chain.stock},
          Tie{chain.slots.back(), Tie::End::demand, chain.demand}};
}

// A chain that passes a node twice may be in one slot twice.
void add_entry(std::vector<Entry>& entries, int row, double value) {
  if (const auto same = std::ranges::find(entries, row, &Entry::index); same != entries.end()) {
    same->value += value;
  } else {
    entries.push_back({row, value});
  }
}

}  // namespace

Master::Master(Network& network, Part part)
    : network_(network),
      problem_(network.problem()),
      part_(std::move(part)),
      limits_(network, part_),
      slot_places_(part_.slots.size()),
      share_rows_(problem_.data().demand.size(), kNone) {
  if (!feasible()) return;
  while (program_.rows() < demand_row(static_cast<int>(problem_.data().demand.size())))
    program_.add_row(-kNoLimit, 1);
  add_fairness();
  add_quotas();
  fixed_rows_ = program_.rows();
  fixed_columns_ = program_.columns();
  for (int slot = 0; slot < std::ssize(part_.slots); ++slot) {
    const auto counts = [&](const Quota& quota) { return quota.group.holds(part_.slots[slot]); };
    if (part_.slots[slot].fewest > 0 || std::ranges::any_of(part_.at_least, counts)) add_trips(slot);
  }
  for (const auto& [tie, price] : part_.ties) {
    add_trips(tie.slot);
    tie_rows_[tie] = program_.add_row(-kNoLimit, 0, std::array{Entry{slot_places_[tie.slot].column, -1}});
  }
  for (const Chain& chain : part_.chains) place(chain, network.chance(chain, part_.slots));
  has_new_columns_ = part_.fixed_rows.empty();
  if (!has_new_columns_) restore_basis();
  network.count_work(60'000 + 300.0 * static_cast<double>(part_.slots.size() + part_.chains.size()));
}

// As a share of 1, and less what the slack of chances can hide.
double Master::min_share(int demand) const {
  const Demand& row = problem_.demand(demand);
  return row.quantity > 0 ? row.min_share / 100 - network_.chance_slack() : 0;
}

// What each row is short of its `min_share` adds up to at most the part's shortfall. More is allowed at a
// high price, so that the program always has a solution.
void Master::add_fairness() {
  constexpr double kPriceOfExcess = 1e4;
  if (part_.shortfall == kNoLimit) return;
  std::vector<Entry> shortfalls;
  for (int demand = 0; demand < std::ssize(share_rows_); ++demand) {
    if (min_share(demand) <= 0) continue;
    share_rows_[demand] = program_.add_row(-kNoLimit, -min_share(demand));
    shortfalls.push_back(
        {program_.add_column(0, 0, kNoLimit, std::array{Entry{share_rows_[demand], -1}}), 1});
  }
  if (shortfalls.empty()) return;
  const int total = program_.add_row(-kNoLimit, part_.shortfall / 100, shortfalls);
  program_.add_column(-kPriceOfExcess, 0, kNoLimit, std::array{Entry{total, -1}});
}

// A trip that is missing costs more than any plan is worth, so that the program always has a solution.
void Master::add_quotas() {
  constexpr double kPriceOfMissing = 1e3;
  for (const Quota& quota : part_.at_least) {
    const int row = program_.add_row(-kNoLimit, -quota.trips);
    program_.add_column(-kPriceOfMissing, 0, kNoLimit, std::array{Entry{row, -1}});
  }
}

// What a unit that is sure to arrive earns, in reliability and in fairness.
double Master::points(int demand) const {
  const double urgency = dual(share_rows_[demand]);
  return problem_.points(demand) + (urgency > 0 ? urgency / problem_.demand(demand).quantity : 0);
}

double Master::whole_of(const Tie& tie) const {
  return tie.end == Tie::End::stock ? network_.supply(tie.row) : network_.need(tie.row);
}

// What one trip in this slot takes from the limits and gives to the quotas.
std::vector<Entry> Master::uses_of(int slot) const {
  std::vector<Entry> entries = limits_.uses(slot);
  for (int quota = 0; quota < std::ssize(part_.at_least); ++quota) {
    if (part_.at_least[quota].group.holds(part_.slots[slot])) entries.push_back({quota_row(quota), -1});
  }
  return entries;
}

void Master::add_trips(int slot) {
  int& column = slot_places_[slot].column;
  if (column != kNone) return;
  const std::vector<Entry> entries = uses_of(slot);
  // A bound that the rows imply would take their duals, which also price the slots that are not open yet.
  const auto implies = [&](const Entry& use) { return use.value * limits_.room(slot) > 1 - kNoise; };
  const double most = std::ranges::any_of(entries, implies) ? kNoLimit : limits_.room(slot);
  column = program_.add_column(0, part_.slots[slot].fewest, most, entries);
}

void Master::open(int slot) {
  add_trips(slot);
  auto& [column, weight_row, volume_row] = slot_places_[slot];
  const auto add_room = [&] {
    return program_.add_row(-kNoLimit, 0, std::array{Entry{slot_places_[slot].column, -1}});
  };
  if (weight_row == kNone && network_.max_weight(part_.slots[slot]) < kNoLimit) weight_row = add_room();
  if (volume_row == kNone && network_.max_volume(part_.slots[slot]) < kNoLimit) volume_row = add_room();
}

// The most that a chain could take on one trip a leg, so that its largest coefficient is 1.
double Master::unit_of(const Chain& chain) const {
  const Stock& stock = problem_.stock(chain.stock);
  const Commodity& goods = problem_.commodity(stock.commodity);
  double share = std::max(
      {1 / network_.supply(chain.stock), 1 / network_.need(chain.demand), stock.price * limits_.per_money()});
  for (const int slot : chain.slots) {
    share = std::max({share, goods.weight / network_.max_weight(part_.slots[slot]),
                      goods.volume / network_.max_volume(part_.slots[slot])});
  }
  return 1 / share;
}

void Master::place(const Chain& chain, double chance) {
  const Stock& stock = problem_.stock(chain.stock);
  const Commodity& goods = problem_.commodity(stock.commodity);
  const double unit = unit_of(chain);
  std::vector<Entry> entries = {{Limits::kBudget, unit * stock.price * limits_.per_money()},
                                {stock_row(chain.stock), unit / network_.supply(chain.stock)},
                                {demand_row(chain.demand), unit / network_.need(chain.demand)}};
  if (const int row = share_rows_[chain.demand]; row != kNone) {
    entries.push_back({row, -unit * chance / problem_.demand(chain.demand).quantity});
  }
  for (const int slot : chain.slots) {
    open(slot);
    const auto& [column, weight_row, volume_row] = slot_places_[slot];
    if (weight_row != kNone)
      add_entry(entries, weight_row, unit * goods.weight / network_.max_weight(part_.slots[slot]));
    if (volume_row != kNone)
      add_entry(entries, volume_row, unit * goods.volume / network_.max_volume(part_.slots[slot]));
  }
  if (!chain.slots.empty()) {
    for (const Tie& tie : ties_of(chain)) {
      if (const auto row = tie_rows_.find(tie); row != tie_rows_.end())
        entries.push_back({row->second, unit / whole_of(tie)});
    }
  }
  chain_places_.push_back(
      {program_.add_column(unit * problem_.points(chain.demand) * chance, 0, kNoLimit, entries), unit});
}

bool Master::add_if_better(Chain chain, const Prices& prices) {
  const double chance = network_.chance(chain, part_.slots);
  const double gain = points(chain.demand) * chance - prices.of(problem_, chain) -
                      dual(demand_row(chain.demand)) / network_.need(chain.demand);
  if (!(gain * unit_of(chain) > kNoise)) return false;
  place(chain, chance);
  part_.chains.push_back(std::move(chain));
  return has_new_columns_ = true;
}

// A tie that is broken by less than a hundredth of a trip is not worth its row.
bool Master::add_broken_ties() {
  std::map<Tie, double> shares;
  for (int index = 0; index < chains(); ++index) {
    const double quantity = program_.value(chain_places_[index].column) * chain_places_[index].unit;
    if (quantity <= 0 || part_.chains[index].slots.empty()) continue;
    for (const Tie& tie : ties_of(part_.chains[index])) shares[tie] += quantity / whole_of(tie);
  }
  std::map<Tie, std::vector<Entry>> broken;
  for (const auto& [tie, share] : shares) {
    const int trips = slot_places_[tie.slot].column;
    if (share > program_.value(trips) + 0.01 && !tie_rows_.contains(tie)) broken[tie] = {{trips, -1}};
  }
  network_.count_work(50.0 * chains());
  if (broken.empty()) return false;
  for (int index = 0; index < chains(); ++index) {
    if (part_.chains[index].slots.empty()) continue;
    for (const Tie& tie : ties_of(part_.chains[index])) {
      if (const auto row = broken.find(tie); row != broken.end()) {
        row->second.push_back({chain_places_[index].column, chain_places_[index].unit / whole_of(tie)});
      }
    }
  }
  for (const auto& [tie, entries] : broken) tie_rows_[tie] = program_.add_row(-kNoLimit, 0, entries);
  return true;
}

double Master::work_per_pivot() const { return 1000 + 45.0 * program_.rows() + 8.0 * program_.columns(); }

LinearProgram::Status Master::solve(int pivots, const Stop& stop) {
  const auto before = program_.pivots();

  const auto status =
      has_new_columns_ ? program_.solve_primal(pivots, &stop) : program_.solve_dual(pivots, &stop);
  network_.count_work(static_cast<double>(program_.pivots() - before + 15) * work_per_pivot());
  if (status == LinearProgram::Status::optimal) has_new_columns_ = false;
  if (status == LinearProgram::Status::infeasible || status == LinearProgram::Status::failed) {
    program_.set_basis({});  // the fewest trips with no cargo are a solution, so it is the basis that failed
    has_new_columns_ = true;
  }
  return status;
}

void Master::solve_roughly(int steps, const Stop& stop) {
  if (!rough_) rough_ = last_solution();
  program_.solve_roughly(*rough_, steps, &stop);
  network_.count_work((steps + 20) *
                      (1.0 * program_.entries() + 3.0 * (program_.rows() + program_.columns())));
}

double Master::dual(int row) const {
  const double price = row == kNone ? 0 : program_.dual(row);
  return price > 0 && price < kNoLimit ? price : 0;
}

// Per fleet, how much of what its cargo pays is for weight and not for volume.
std::vector<double> Master::weight_shares() const {
  std::vector<double> shares(network_.fleets().size(), kNoise), both(shares.size(), 2 * kNoise);
  for (int slot = 0; slot < std::ssize(part_.slots); ++slot) {
    const auto& [column, weight_row, volume_row] = slot_places_[slot];
    if (column == kNone) continue;
    const double trips = std::max(0.0, program_.value(column));
    shares[part_.slots[slot].fleet] += trips * dual(weight_row);
    both[part_.slots[slot].fleet] += trips * (dual(weight_row) + dual(volume_row));
  }
  for (std::size_t fleet = 0; fleet < shares.size(); ++fleet) shares[fleet] /= both[fleet];
  return shares;
}

// The Lagrangian of every row but the demand's. It holds for any prices that are not negative, so nothing
// here relies on the duals being right. A trip earns what its room and its ties cost cargo, pays for the
// limits that it uses, and is made as often as it may if that leaves a profit. Where it would leave a loss,
// its room is made dearer for free: that also gives prices to the slots that have no rows.
Valuation Master::valuation() const {
  Valuation result;
  Prices& prices = result.prices;
  for (int limit = 0; limit < limits_.size(); ++limit) result.points += dual(limit);
  for (int stock = 0; stock < std::ssize(problem_.data().stock); ++stock) {
    const double worth = network_.supply(stock) > 0 ? dual(stock_row(stock)) : 0;
    result.points += worth;
    prices.stock.push_back((worth > 0 ? worth / network_.supply(stock) : 0) +
                           dual(Limits::kBudget) * limits_.per_money() * problem_.stock(stock).price);
  }
  double most_urgent = 0;
  for (int demand = 0; demand < std::ssize(share_rows_); ++demand) {
    prices.demand.push_back(points(demand));
    result.points -= dual(share_rows_[demand]) * min_share(demand);
    most_urgent = std::max(most_urgent, dual(share_rows_[demand]));
  }
  if (most_urgent > 0) result.points += most_urgent * part_.shortfall / 100;
  for (int quota = 0; quota < std::ssize(part_.at_least); ++quota) {
    result.points -= dual(quota_row(quota)) * part_.at_least[quota].trips;
  }
  prices.fares.resize(part_.slots.size());
  std::vector<double> profits(part_.slots.size());
  for (const auto& [tie, row] : tie_rows_) {
    if (dual(row) == 0) continue;
    prices.fares[tie.slot].ties.push_back({tie, dual(row) / whole_of(tie)});
    profits[tie.slot] += dual(row);
  }
  const std::vector<double> shares = weight_shares();
  for (int index = 0; index < std::ssize(part_.slots); ++index) {
    const Slot& slot = part_.slots[index];
    if (limits_.room(index) == 0) continue;
    const double max_weight = network_.max_weight(slot), max_volume = network_.max_volume(slot);
    double weight = dual(slot_places_[index].weight_row), volume = dual(slot_places_[index].volume_row);
    double profit = profits[index] + weight + volume;
    for (const auto& [row, use] : uses_of(index)) profit -= dual(row) * use;
    result.points += profit * (profit > 0 ? limits_.room(index) : slot.fewest);
    if (profit < 0 && slot.fewest == 0) {
      const double share = max_volume == kNoLimit ? 1 : max_weight == kNoLimit ? 0 : shares[slot.fleet];
      weight -= profit * share;
      volume -= profit * (1 - share);
    }
    Fare& fare = prices.fares[index];
    fare.open = true;
    fare.per_weight = weight / max_weight;
    fare.per_volume = volume / max_volume;
  }
  network_.count_work(50.0 * static_cast<double>(part_.slots.size()));
  return result;
}

// Null if the limit did not bind in the part's last solution.
const float* Master::tight_dual(int limit) const {
  const auto found = std::ranges::lower_bound(part_.tight_limits, limits_.name(limit), {},
                                              &std::pair<LimitName, float>::first);
  return found != part_.tight_limits.end() && found->first == limits_.name(limit) ? &found->second : nullptr;
}

RoughSolution Master::last_solution() const {
  RoughSolution last = {std::vector<double>(program_.columns()), std::vector<double>(program_.rows()),
                        part_.balance};
  for (int limit = 0; limit < limits_.size(); ++limit) {
    if (const float* price = tight_dual(limit)) last.duals[limit] = *price;
  }
  std::ranges::copy(part_.fixed_duals, last.duals.begin() + stock_row(0));
  for (int slot = 0; slot < std::ssize(part_.slots); ++slot) {
    const auto& [column, weight_row, volume_row] = slot_places_[slot];
    if (column != kNone) last.values[column] = part_.slots[slot].trips;
    if (weight_row != kNone) last.duals[weight_row] = part_.slots[slot].weight_dual;
    if (volume_row != kNone) last.duals[volume_row] = part_.slots[slot].volume_dual;
  }
  for (int index = 0; index < chains(); ++index) {
    last.values[chain_places_[index].column] = part_.chains[index].quantity / chain_places_[index].unit;
  }
  for (const auto& [tie, price] : part_.ties) last.duals[tie_rows_.at(tie)] = price;
  return last;
}

void Master::restore_basis() {
  LinearProgram::Basis basis = {std::vector(program_.columns(), kAtLower),
                                std::vector(program_.rows(), kBasic)};
  for (int limit = 0; limit < limits_.size(); ++limit) {
    if (tight_dual(limit)) basis.rows[limit] = kAtUpper;
  }
  std::ranges::copy(part_.fixed_rows, basis.rows.begin() + stock_row(0));
  std::ranges::copy(part_.fixed_columns, basis.columns.begin());
  for (int slot = 0; slot < std::ssize(part_.slots); ++slot) {
    const auto& [column, weight_row, volume_row] = slot_places_[slot];
    if (column != kNone) basis.columns[column] = part_.slots[slot].standing;
    if (weight_row != kNone) basis.rows[weight_row] = part_.slots[slot].weight_standing;
    if (volume_row != kNone) basis.rows[volume_row] = part_.slots[slot].volume_standing;
  }
  for (int index = 0; index < chains(); ++index)
    basis.columns[chain_places_[index].column] = part_.chains[index].standing;
  for (const auto& [tie, row] : tie_rows_) basis.rows[row] = kAtUpper;
  program_.set_basis(basis);
}

// Chains that are far from paying their way are left out.
Part Master::snapshot() const {
  const LinearProgram::Basis basis = program_.basis();
  Part part = {.at_least = part_.at_least,
               .at_most = part_.at_most,
               .shortfall = part_.shortfall,
               .points = objective()};
  std::vector<int> renumbered(part_.slots.size(), kNone);
  for (int index = 0; index < std::ssize(part_.slots); ++index) {
    if (limits_.room(index) == 0) continue;
    renumbered[index] = static_cast<int>(part.slots.size());
    Slot& slot = part.slots.emplace_back(part_.slots[index]);
    const auto& [column, weight_row, volume_row] = slot_places_[index];
    slot.trips = column == kNone ? 0 : program_.value(column);
    slot.weight_dual = static_cast<float>(dual(weight_row));
    slot.volume_dual = static_cast<float>(dual(volume_row));
    slot.standing = basis.of_column(column);
    slot.weight_standing = basis.of_row(weight_row);
    slot.volume_standing = basis.of_row(volume_row);
  }
  for (int index = 0; index < chains(); ++index) {
    const auto& [column, unit] = chain_places_[index];
    Chain chain = part_.chains[index];
    chain.quantity = program_.value(column) * unit;
    if (chain.quantity <= 0 && program_.reduced_objective(column) < -0.005 * unit * points(chain.demand))
      continue;
    for (int& slot : chain.slots) slot = renumbered[slot];
    chain.points = chain.quantity * points(chain.demand);
    chain.standing = basis.of_column(column);
    if (std::ranges::count(chain.slots, kNone) == 0) part.chains.push_back(std::move(chain));
  }
  const auto binds = [&](int row) { return rough_ ? dual(row) > 0 : basis.of_row(row) != kBasic; };
  for (const auto& [tie, row] : tie_rows_) {
    if (binds(row) && renumbered[tie.slot] != kNone)
      part.ties.emplace_back(Tie{renumbered[tie.slot], tie.end, tie.row}, dual(row));
  }

  for (int limit = 0; limit < limits_.size(); ++limit) {
    if (binds(limit)) part.tight_limits.emplace_back(limits_.name(limit), dual(limit));
  }
  std::ranges::sort(part.tight_limits);
  for (int row = stock_row(0); row < fixed_rows_; ++row)
    part.fixed_duals.push_back(static_cast<float>(dual(row)));
  if (rough_) {
    part.balance = rough_->balance;
    return part;
  }
  part.fixed_rows.assign(basis.rows.begin() + stock_row(0), basis.rows.begin() + fixed_rows_);
  part.fixed_columns.assign(basis.columns.begin(), basis.columns.begin() + fixed_columns_);
  return part;
}

}  // namespace hadr::bound
