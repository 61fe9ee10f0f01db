#include "bound/relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace hadr::bound {

Relaxation::Relaxation(Network& network, Part part, double bound, Method method)
    : network_(network), master_(network, std::move(part)), bound_(bound), method_(method) {
  if (master_.feasible()) return;
  bound_ = -kNoLimit;
  converged_ = true;
}

void Relaxation::step(double work, double close, const Stop& stop) {
  method_ == Method::rough ? step_roughly(close, stop) : step_exactly(work, close, stop);
}

// The objective may err either way, so it is held against this round's own proof. Later rounds solve for
// longer.
void Relaxation::step_roughly(double close, const Stop& stop) {
  constexpr int kMostRounds = 100;
  master_.solve_roughly(100 * (2 + rounds_ / 15), stop);
  const auto proof = price(stop);
  if (!proof) return;
  const bool tied = master_.add_broken_ties();
  const bool is_close = std::abs(proof->lagrangian - master_.objective()) <= close;
  converged_ = ++rounds_ == kMostRounds || (is_close && (!tied || was_close_));
  was_close_ = is_close;
}

void Relaxation::step_exactly(double work, double close, const Stop& stop) {
  using Status = LinearProgram::Status;
  const Status status =
      master_.solve(static_cast<int>(std::clamp(work / master_.work_per_pivot(), 300.0, 1e5)), stop);
  if (status == Status::unfinished) return;
  if (status != Status::optimal) {
    converged_ = ++failures_ > 2;
    return;
  }
  // One round of ties between two pricing passes is enough, until the end.
  const auto is_close = [&] { return bound_ - master_.objective() <= close; };
  just_tied_ = (is_close() || !just_tied_) && master_.add_broken_ties();
  if (just_tied_) return;
  if (is_close()) {
    converged_ = true;
  } else if (const auto proof = price(stop)) {
    converged_ = (is_close() || !proof->grew) && !master_.add_broken_ties();
  }
}

// The only place where the bound falls. Nothing comes of a pass that is stopped.
std::optional<Relaxation::Proof> Relaxation::price(const Stop& stop) {
  const auto [prices, points] = master_.valuation();
  auto offers = best_offers(network_, master_.slots(), prices, stop);
  if (!offers) return {};
  Proof proof = {points, false};
  for (int demand = 0; demand < std::ssize(*offers); ++demand) {
    auto& [gain, chain] = (*offers)[demand];
    proof.lagrangian += network_.need(demand) * gain;
    proof.grew |= gain > 0 && master_.add_if_better(std::move(chain), prices);
  }
  if (proof.lagrangian < bound_) bound_ = proof.lagrangian;
  return proof;
}

}  // namespace hadr::bound
