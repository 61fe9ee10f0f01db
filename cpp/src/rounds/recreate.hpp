// The second half of every move: greedy insertion with blinks (Christiaens and Vanden Berghe, 2020).
//
// Visits are optional, and a need may be split. A node joins the round, new or old, where what its rows earn
// is furthest above the price of the hours, the money and the room that it takes, and the loss that its
// delay brings to later cargo. That is estimated for every place, and worked out only for the best.
#pragma once

#include <vector>

#include "random.hpp"
#include "rounds/draft.hpp"

namespace hadr::rounds {

// In points, on top of the Aim.
struct Prices {
  double hour = 0;
  double money = 0;
};

inline double priced_merit(const Draft& draft, const Prices& prices) {
  return draft.merit() - prices.hour * draft.totals().hours - prices.money * draft.totals().cost;
}

class Recreate {
 public:
  Recreate(Draft& draft, Random& random) : draft_(draft), network_(draft.network()), random_(random) {}

  // Serves the nodes that pay at the `high` prices, then those that pay at the `low` ones, and then fills the
  // rounds that have changed. It reorders `nodes`.
  void serve_all(std::vector<int>& nodes, const Prices& high, const Prices& low);
  // Gives true if the node has rows left that lower prices might serve.
  bool serve(int node, const Prices& prices, int most_visits = kMostSplits);
  // Takes out the changed rounds' visits that serve nobody. Gives false if the draft must be rolled back.
  bool prune(const Prices& prices);

  // A unit of this vehicle. Among idle units that are alike, it is the first.
  int draw_unit(int vehicle, bool with_trip_left = false);
  // A time at which goods for the row are likely to be at `origin`, if they are not yet there at `depart`.
  double release_for(int origin, double depart, int demand);

 private:
  // What one open row could get from a round.
  struct Lot {
    int demand;
    double points;      // of one unit that arrives in time
    double fitting;     // the quantity that has room
    double displacing;  // more, in the place of other cargo
    double room_price;  // of one unit of that
    double price;       // of one unit of the goods
  };
  struct Insertion {
    double score = 0, gain = 0, hours = 0;
    double opens = -kNoLimit;
    int round = kNone, stop = kNone;
    bool is_new_visit = true;
    int unit = kNone, position = 0, end = kNone;  // of a new round
    double release = 0;
  };
  struct Earned {
    double score, gain, opens;
  };

  void wait_for_cargo(int id);
  void order(std::vector<int>& nodes);
  void order_by_ratio(std::vector<int>& nodes, const Prices& prices);
  void find_best(int node);
  bool find_open_rows(int node);
  void find_rounds(int node);
  double find_lots(const Round& round);
  Earned earned(const Round& round, const Visit& visit) const;
  Visit visit_after(const Round& round, int node, const Moments& leaves, double reached,
                    const Estimate& way) const;
  double net_score(double score, double gain, double loss) const;
  void try_round(int id, int node);
  double likely_departure(int vehicle, const Free& free, double release, double cycle) const;
  void try_new_round(int unit, int node);
  bool apply(int node);
  bool prune(int id, const Prices& prices);

  Draft& draft_;
  const Network& network_;
  Random& random_;
  Prices prices_;
  bool splits_freely_ = false, has_place_ = false;
  double split_penalty_ = 0;
  double open_points_ = 0;   // of its open rows
  std::vector<int> rows_;    // the node's open rows, the most points for their weight first
  int leading_row_ = kNone;  // one of them. A visit waits until it opens
  double last_chance_ = 0;   // no round that leaves later can serve any of them
  std::vector<int> rounds_, refused_;
  std::vector<std::int64_t> seen_;  // per round: the last search for rounds that came upon it
  std::int64_t searches_ = 0;
  std::vector<std::pair<int, Offer>> offers_;  // per row, and the origin for which it holds at any time
  std::vector<Lot> lots_;
  std::vector<std::pair<double, int>> keys_;
  Round new_round_;
  Insertion best_;
};

}  // namespace hadr::rounds
