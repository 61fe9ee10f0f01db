// The quick way to the law of a sum, where one of the two times has a smooth law.
#pragma once

#include <optional>

#include "laws/curve.hpp"

namespace hadr {

// The distribution function of max(X - from, 0) + Y to within about 1e-7, from those of X and Y. Nothing if
// neither is smooth, or if their scales differ so much that the lattice would be too long.
std::optional<Curve> lattice_sum(const Curve& x, double from, const Curve& y);
// The same with no wait, for a smooth X, and a Y whose logarithm is normal with this mean and sd.
std::optional<Curve> lattice_sum_with_lognormal(const Curve& x, double mu, double sigma);

}  // namespace hadr
