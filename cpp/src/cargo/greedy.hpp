// Loads a draft greedily, which takes a tenth of a microsecond a shipment. It is the best cargo for one trip
// with one limit and ample stock. Elsewhere the cargo program mends it.
#pragma once

#include <vector>

#include "draft/draft.hpp"

namespace hadr::search {

// The likeliest cargo for a trip.
struct Offer {
  int supply = kNone;
  Feeders feeders;
  double chance = 0;    // that it is there in time
  double quantity = 0;  // that is left, and has room on the feeders
  double price = 0;
  timing::Cumulants ready;  // in real time

  int boards = kAtOrigin;  // its first trip

  // Any trip from there gets the same.
  bool is_at_hand() const { return chance > 0 && ready.mean <= 0 && feeders.count == 0; }
};

// What the poorest cargo of a trip earns for its room.
struct RoomPrices {
  double weight = kNoLimit, volume = kNoLimit;
  double pack = kNoLimit;  // the least that can be taken off earns so much
};

// The ids in a list, which is about in the order of departure, that leave by a time.
std::span<const int> leaving_by(const Draft& draft, std::span<const int> ids, double time);

class HADR_API Greedy {
 public:
  explicit Greedy(Draft& draft) : draft_(draft), network_(draft.network()) {}

  Offer best_offer(int origin, const Leaving& trip, int need) const;
  // For one of its stops. It may also lie at an earlier one.
  Offer best_offer(const Dispatch& trip, int stop, int need) const;
  // What a unit of the need would gain from the stock that is left at its own node.
  double gain_in_place(int need) const;
  RoomPrices room_prices(const Dispatch& trip) const;

  // Loads for the open needs of one stop, or of all, those with most points for their room first. Cargo that
  // earns less gives way.
  void fill(int id, int stop = kNone);
  // Serves the node's needs from its own stock. With `only_sure`, only from what is free and sure to be
  // there.
  void fill_in_place(int node, bool only_sure = false);
  void drop_hopeless(int id);

  // Needs that are worth fewer points than this, for their commodity, are left alone.
  std::vector<double> least_points;

 private:
  struct Request {
    double density;  // points for the share of the vehicle that a unit takes
    double on_time;
    int stop, need;
  };
  using Passed = std::array<int, Feeders::kMost + 2>;

  double rank(const Offer& offer, int need) const;
  void find_offers(int origin, const Leaving& trip, int need, const Offer& path, Passed& passed,
                   Offer& best) const;
  void consider(int supply, double chance, int need, const Offer& path, Offer& best) const;
  void find_pickups(const Dispatch& trip, int stop, int need, const Offer& path, std::span<const int> passed,
                    Offer& best) const;
  void add_requests(const Dispatch& trip, int stop);
  bool fulfil(int id, const Request& request, bool may_displace);
  bool displace(int id, const Request& request, int on, double points, double quantity);

  Draft& draft_;
  const Network& network_;
  std::vector<Request> requests_;
};

}  // namespace hadr::search
