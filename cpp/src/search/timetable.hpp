// The trips of a Part while they are being changed, and the chances that follow from their times.
#pragma once

#include <array>
#include <span>
#include <tuple>
#include <vector>

#include "hadr/search.hpp"
#include "model/chance.hpp"
#include "search/merit.hpp"
#include "search/parameters.hpp"
#include "search/part.hpp"

namespace hadr::search {

inline constexpr int kNone = -1;
inline constexpr int kLongestChain = 10;
// A link less likely than this is not worth pricing.
inline constexpr double kHopeless = 1e-9;

// A way from a Timetable's supply to one of its needs, over the trips in these slots.
struct Chain {
  int supply = 0;
  int need = 0;
  int length = 0;
  std::array<int, kLongestChain> slots = {};

  std::span<const int> trips() const { return {slots.data(), static_cast<std::size_t>(length)}; }
  bool operator==(const Chain&) const = default;
  bool operator<(const Chain& other) const {  // libc++ 16 has no <=> for arrays
    return std::tie(supply, need, length, slots) <
           std::tie(other.supply, other.need, other.length, other.slots);
  }
};

// Cargo on a chain: a Shipment in the Timetable's numbering.
struct Flow {
  Chain chain;
  double quantity = 0;
};

class Timetable {
 public:
  struct Feeder {
    int slot;
    double chance;
  };
  // What has happened to a slot since `forget_changes`.
  enum class Change : char { none, retimed, replaced };

  // The trip in a slot, which is an index that stays the same while other trips come and go.
  struct Dispatch {
    Trip trip;
    bool active = false;
    bool free = false;
    int unit = kNone;  // among the Part's
    int origin = 0;
    int to = 0;
    Room room;
    Room per_room;  // 1 / room
    Features features = 0;
    double mean = 0;
    Factor connects = {};
    std::vector<Factor> delivers;  // per need at `to`

    // True as of the last `refresh`.
    std::vector<Feeder> feeders;
    std::vector<double> ready;    // per supply at `origin`
    std::vector<double> on_time;  // per need at `to`
  };

  // A node. Supplies and needs are sorted by node, so each has a run of them.
  struct Place {
    int first_supply = 0, end_supply = 0;
    int first_need = 0, end_need = 0;
    std::vector<int> supplies_from;  // where each commodity's supplies start; empty without stock
    std::vector<int> arriving, leaving;
  };

  // The fixed trips take the first slots, in order. There are `spare_slots` for more trips than the part has.
  Timetable(const Problem& problem, const Part& part, const Aim& aim, int spare_slots = 0);

  const Problem& problem() const { return problem_; }
  const Part& part() const { return part_; }
  const Aim& aim() const { return aim_; }
  const std::vector<Part::Supply>& supplies() const { return supplies_; }
  const std::vector<Part::Need>& needs() const { return needs_; }
  const Place& place(int node) const { return places_[node]; }
  int slots() const { return static_cast<int>(dispatches_.size()); }
  const Dispatch& at(int slot) const { return dispatches_[slot]; }
  const std::vector<int>& free_slots() const { return free_slots_; }
  // A unit's slots, in no order.
  const std::vector<int>& duty(int unit) const { return duties_[unit]; }
  const Shift& shift_of(int unit) const { return shifts_[unit]; }
  // Of the free trips.
  double cost() const;
  bool has_trips_left(int route) const;

  // These check no rule. `add` gives the slot, or kNone if all are taken.
  int add(int unit, int route, double depart);
  void remove(int slot);
  void retime(int slot, double depart);
  // `rollback` undoes all changes since the last `commit`.
  void commit() { journal_.clear(); }
  void rollback();

  Change change(int slot) const { return changes_[slot]; }
  void forget_changes();
  void refresh();

  // A chain's chance is the product of its links 0 to `length`. Link k comes before trip k, and is a function
  // of depart(chain, k) - depart(chain, k - 1).
  const Factor& link(const Chain& chain, int k) const;
  double depart(const Chain& chain, int k) const {
    return k < 0 || k == chain.length ? 0 : dispatches_[chain.slots[k]].trip.depart;
  }
  double link_chance(const Chain& chain, int k) const {
    return link(chain, k)(depart(chain, k) - depart(chain, k - 1));
  }
  // Needs a `refresh` after any change.
  double chance(const Chain& chain) const;

  double haste_factor(double arrival) const { return search::haste_factor(problem_, aim_, arrival); }
  double haste_factor(const Chain& chain) const;

  // Takes the shipments' trips for slots, and leaves out those whose rows the part has none of.
  std::vector<Flow> flows(const std::vector<Shipment>& shipments) const;
  // The trips in the order of their slots.
  Plan plan(const std::vector<Flow>& flows) const;

 private:
  struct Edit {
    int slot;
    bool was_active;
    int unit;
    Trip trip;
  };

  void sort_into_places();
  void occupy(int slot, int unit, const Trip& trip, const Room& room, bool free);
  void vacate(int slot);
  void note(int slot, Change change);
  void mark_stale(int slot);
  void refresh_feeders(int slot);
  void refresh_ends(Dispatch& dispatch);

  const Problem& problem_;
  const Part& part_;
  Aim aim_;
  std::vector<Part::Supply> supplies_;
  std::vector<Part::Need> needs_;
  std::vector<Factor> ready_;  // per supply
  std::vector<Place> places_;
  std::vector<Dispatch> dispatches_;
  std::vector<int> free_slots_;
  std::vector<std::vector<int>> duties_;
  std::vector<Shift> shifts_;
  std::vector<Change> changes_;
  std::vector<char> stale_feeders_, stale_ends_;
  std::vector<Edit> journal_;
};

}  // namespace hadr::search
