// The second half of every move: serves the places that the first half left open, loads the trips that it
// changed, and drops what then has no purpose.
#pragma once

#include "search/insertion.hpp"
#include "search/retiming.hpp"

namespace hadr::search {

class Recreate {
 public:
  Recreate(Draft& draft, Random& random);

  // In an order that is drawn. Hours and money first have the prices `first`, and then the draft's own.
  // Gives up, with false, once all that is left to serve could not bring the merit to `wanted`.
  bool serve_all(std::vector<Wish>& wishes, const Prices& first, double wanted);
  // Gives false if there is no use in trying again at lower prices.
  bool serve(const Wish& wish, int most_stops);
  // Tunes the departures of the changed trips. Gives false if none moved.
  bool retime();
  // Drops their empty stops, and the empty trips. Gives false if the draft is then not sound.
  bool prune();

  Greedy greedy;
  Gaps gaps;
  Inserter inserter;
  Retimer retimer;

 private:
  void order(std::vector<Wish>& wishes);
  bool apply(int node, Insertion insertion);
  bool apply_with_pickup(int node, const Insertion& insertion);
  void drop_trip(int id);
  bool drop_partners(int id, std::vector<Wish>& wishes);
  void wait_for_cargo(int id);
  bool prune(int id);
  void forget_needless_waits(int id);

  // A step may change more trips.
  template <class Step>
  void for_changed(Step step) {
    for (std::size_t k = 0; k < draft_.changed().size() && draft_.is_sound(); ++k) {
      if (const int id = draft_.changed()[k]; draft_[id].is_active && draft_[id].vehicle != kNone) step(id);
    }
  }

  Draft& draft_;
  const Network& network_;
  Random& random_;
  double wanted_ = -kNoLimit;  // the merit that the move must reach. kNoLimit once it cannot
  std::vector<int> refused_;
  std::vector<std::pair<double, Wish>> keys_;
};

}  // namespace hadr::search
