#include "worlds/normal.hpp"

namespace hadr::worlds {

Ziggurat::Ziggurat() {
  edge[1] = kTail;
  height[0] = 0;
  height[1] = std::exp(-kTail * kTail / 2);
  edge[0] = kArea / height[1];
  for (int layer = 2; layer < kLayers; ++layer) {
    height[layer] = height[layer - 1] + kArea / edge[layer - 1];
    edge[layer] = std::sqrt(-2 * std::log(height[layer]));
  }
  edge[kLayers] = 0;
  height[kLayers] = 1;
}

const Ziggurat& Ziggurat::get() {
  static const Ziggurat layers;
  return layers;
}

}  // namespace hadr::worlds
