// How a part is split in two, and where.
#pragma once

#include <map>
#include <optional>

#include "bound/rounding.hpp"

namespace hadr::bound {

// Every plan of a part lies on one of the two sides of a split.
struct Split {
  enum class Kind {
    trips,      // side 0: the slot has fewer than `at` trips; side 1: more
    quota,      // the same for the slots of `group` between them
    departure,  // side 0: one of its trips leaves by `at`; side 1: none leaves before
  };

  Kind kind = Kind::trips;
  int slot = 0;  // unless it is a quota
  double at = 0;
  std::array<double, 2> losses = {};  // per side: the points at stake in the part's solution
  Group group = {};                   // also names the record of its like
};

Part side_of(Part part, const Split& split, int side);

// What a look at a part's solution found.
struct Verdict {
  std::optional<Split> split;              // none: the solution is as good as a plan
  std::optional<std::vector<Trip>> trips;  // if they are whole
  double loss = 0;                         // the points that those trips earn less than the solution
  double points = 0;                       // that they earn, about
};

// Learns how much of the points at stake each kind of split really takes off a bound.
class Brancher {
 public:
  // `gap` is how far the part's bound is above the best plan.
  Verdict judge(Network& network, const Part& part, double gap) const;
  void learn(const Split& split, int side, double fall);

 private:
  struct Record {
    double fall = 0;  // sum of the shares of the points at stake
    int count = 0;
  };
  using Key = std::tuple<Split::Kind, int, std::optional<Group>>;  // with the side; no group: all of them

  double expected_fall(const Split& split, int side) const;

  std::map<Key, Record> records_;
};

}  // namespace hadr::bound
