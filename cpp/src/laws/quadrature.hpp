#pragma once

#include <array>

namespace hadr {

struct GaussNode {
  double place, weight;
};

// The six-point Gauss-Legendre rule from 0 to 1, which is exact up to degree 11.
inline constexpr std::array<GaussNode, 6> kShortGauss = {{{0.03376524289842399, 0.08566224618958517},
                                                          {0.16939530676686776, 0.18038078652406930},
                                                          {0.38069040695840156, 0.23395696728634552},
                                                          {0.61930959304159844, 0.23395696728634552},
                                                          {0.83060469323313224, 0.18038078652406930},
                                                          {0.96623475710157601, 0.08566224618958517}}};

// Calls `visit(x, weight)` at each node of the ten-point Gauss-Legendre rule, which is exact up to degree 19.
template <class Visitor>
void for_gauss_nodes(double from, double to, Visitor visit) {
  constexpr std::array nodes = {0.14887433898163121, 0.43339539412924719, 0.67940956829902441,
                                0.86506336668898451, 0.97390652851717172};
  constexpr std::array weights = {0.29552422471475287, 0.26926671930999636, 0.21908636251598204,
                                  0.14945134915058059, 0.06667134430868814};
  const double half = (to - from) / 2, middle = from + half;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    visit(middle - half * nodes[k], half * weights[k]);
    visit(middle + half * nodes[k], half * weights[k]);
  }
}

// The integral of f by that rule.
template <class Function>
double gauss(Function f, double from, double to) {
  double sum = 0;
  for_gauss_nodes(from, to, [&](double x, double weight) { sum += weight * f(x); });
  return sum;
}

}  // namespace hadr
