#include "bound/relaxation.hpp"

#include <algorithm>

namespace hadr::bound {

Relaxation::Relaxation(Network& network, Part part, double bound, bool tied)
    : network_(network), master_(std::in_place, network, std::move(part)), bound_(bound), tied_(tied) {
  if (master_->feasible()) return;
  bound_ = -kNoLimit;
  converged_ = true;
}

void Relaxation::step(double work, double close, const Stop& stop) {
  using Status = LinearProgram::Status;
  const Status status =
      master_->solve(static_cast<int>(std::clamp(work / master_->work_per_pivot(), 100.0, 1e5)), stop);
  if (status == Status::unfinished) return;
  if (status != Status::optimal) {
    converged_ = ++failures_ > 2;
    return;
  }
  if (tied_ && master_->add_broken_ties()) return;
  price(close, stop);
}

void Relaxation::price(double close, const Stop& stop) {
  const auto [prices, points] = master_->valuation();
  auto offers = best_offers(network_, master_->slots(), prices, stop);
  if (!offers) return;
  double lagrangian = points;
  for (int demand = 0; demand < std::ssize(*offers); ++demand)
    lagrangian += network_.need(demand) * (*offers)[demand].gain;
  if (lagrangian < bound_) bound_ = lagrangian;

  bool grew = false;
  if (bound_ - master_->objective() > close) {
    if (master_->chains() > 3 * master_->rows() && master_->objective() > objective_when_shed_)
      return shed_chains();
    for (Offer& offer : *offers)
      grew |= offer.gain > 0 && master_->add_if_better(std::move(offer.chain), prices);
  }
  if (grew) return;
  converged_ = tied_;
  tied_ = true;
}

void Relaxation::shed_chains() {
  objective_when_shed_ = master_->objective() + 1e-3;
  Part part = master_->snapshot();
  master_.emplace(network_, std::move(part));
}

}  // namespace hadr::bound
