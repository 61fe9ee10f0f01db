#include "draft/paths.hpp"

#include <queue>
#include <set>

#include "draft/parameters.hpp"

namespace hadr::search {
namespace {

class PathFinder {
 public:
  PathFinder(const Problem& problem, const Roads& roads, std::span<const timing::Way> ways,
             const std::vector<char>& is_place)
      : problem_(problem), roads_(roads), ways_(ways), is_place_(is_place), labels_(is_place.size()) {}

  // Dijkstra's algorithm, until it has come to so many places.
  void search(int source, bool is_backwards, int most) {
    const auto star = [&](int node) { return is_backwards ? roads_.entering(node) : roads_.leaving(node); };
    const auto is_to_place = [&](const Road& road) { return serves(road) && is_place_[road.node]; };
    if (std::ranges::count_if(star(source).table(), is_to_place) >= most) return;

    std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> open;
    labels_[source] = {++searches_, 0};
    for (open.emplace(0, source); !open.empty() && most > 0;) {
      const auto [length, node] = open.top();
      open.pop();
      if (length > labels_[node].length) continue;
      if (node != source && is_place_[node]) {
        --most;
        if (!serves(star(source)[node]) && labels_[node].before.node != source)
          add(source, node, is_backwards);
      }
      for (const Road& road : star(node).table()) {
        if (road.exists() && extend(node, road)) open.emplace(labels_[road.node].length, road.node);
      }
    }
  }

  std::vector<Path> paths;

 private:
  struct Label {
    int search = 0;
    double length = 0;
    Pass before = {kNone};  // the node nearer to the source, and the route between the two
    bool is_limited = false;
  };

  // A road that a risk may block gets a detour, if that is shorter for its chance.
  bool serves(const Road& road) const {
    return road.exists() && problem_.route(road.route).passable > kLeastPassable &&
           timing::usually_open(problem_, road.route) == 1;
  }

  // A doubtful road counts as longer, and so does one that opens late.
  bool extend(int node, const Road& road) {
    const Route& route = problem_.route(road.route);
    const Label& from = labels_[node];
    const bool is_limited = ways_[road.route].is_limited();
    if (is_limited && (from.is_limited || route.closes < kNoLimit || route.max_trips < kAnyNumber))
      return false;
    const double open = route.passable * route.passable * timing::usually_open(problem_, road.route);
    const double length = from.length + roads_.length(road) / open + std::max(0.0, route.opens);
    Label& to = labels_[road.node];
    if (!(length < (to.search == searches_ ? to.length : kNoLimit))) return false;
    to = {searches_, length, {node, road.route}, from.is_limited || is_limited};
    return true;
  }

  // Where each road is the same both ways, so is each path.
  void add(int source, int other, bool is_backwards) {
    Path to_source{other, {}}, from_source{source, {}};
    for (int node = other; node != source; node = labels_[node].before.node) {
      to_source.places.push_back(labels_[node].before);
      from_source.places.push_back({node, labels_[node].before.route});
    }
    std::ranges::reverse(from_source.places);
    for (Path* path : {&to_source, &from_source}) {
      const bool is_wanted = roads_.is_symmetric() || is_backwards == (path == &to_source);
      if (is_wanted && joined_.emplace(path->from, path->places.back().node).second) paths.push_back(*path);
    }
  }

  const Problem& problem_;
  const Roads& roads_;
  std::span<const timing::Way> ways_;
  const std::vector<char>& is_place_;
  std::vector<Label> labels_;
  int searches_ = 0;
  std::set<std::pair<int, int>> joined_;
};

}  // namespace

std::vector<Path> find_paths(const Problem& problem, const Roads& roads, std::span<const timing::Way> ways,
                             const std::vector<char>& is_place, std::span<const int> bases) {
  PathFinder finder(problem, roads, ways, is_place);
  const int others = static_cast<int>(std::ranges::count(is_place, true)) - 1;
  for (const int base : bases) {
    finder.search(base, false, others);
    if (!roads.is_symmetric()) finder.search(base, true, others);
  }
  for (int node = 0; node < std::ssize(is_place); ++node) {
    if (is_place[node]) finder.search(node, false, std::min(others, kNeighbours));
  }
  return std::move(finder.paths);
}

}  // namespace hadr::search
