#pragma once

#include <array>

namespace hadr {

// The integral of f by the ten-point Gauss-Legendre rule, which is exact up to degree 19.
template <class Function>
double gauss(Function f, double from, double to) {
  constexpr std::array nodes = {0.14887433898163121, 0.43339539412924719, 0.67940956829902441,
                                0.86506336668898451, 0.97390652851717172};
  constexpr std::array weights = {0.29552422471475287, 0.26926671930999636, 0.21908636251598204,
                                  0.14945134915058059, 0.06667134430868814};
  const double half = (to - from) / 2, middle = from + half;
  double sum = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    sum += weights[k] * (f(middle - half * nodes[k]) + f(middle + half * nodes[k]));
  }
  return sum * half;
}

}  // namespace hadr
