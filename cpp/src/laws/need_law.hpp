// A need that is not sure: a gamma law with the mean 1.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "hadr/problem.hpp"

namespace hadr {

class HADR_API NeedLaw {
 public:
  static constexpr double kMostSpread = 2;

  explicit NeedLaw(double spread);

  double shape() const { return shape_; }
  // E[min(need, amount)], and its slope: the chance that more than the amount is needed. For a spread
  // up to 1, they are right to 1e-4 and 1e-3.
  double met(double amount) const;
  double exceeds(double amount) const;
  double quantile(double share) const;

 private:
  static constexpr int kCells = 48;  // which are equally wide in the root of the amount

  struct Place {
    int cell;
    double share, width;  // of the cell, and in amounts
  };
  Place place_of(double amount) const;

  double shape_;
  double first_root_, cells_per_root_;
  std::array<double, kCells + 1> amounts_, met_, exceeds_;
};

// Per row, or none if all are sure. Rows with about the same spread share one.
std::vector<std::shared_ptr<const NeedLaw>> need_laws_of(std::span<const Demand> demand);

}  // namespace hadr
