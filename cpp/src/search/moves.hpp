// The first half of every move: a change to a few trips. It leaves them scheduled, and notes the places that
// should be served again.
#pragma once

#include "search/recreate.hpp"

namespace hadr::search {

class Moves {
 public:
  struct Kind {
    const char* name;
    int direct, rounds;     // its weight where no vehicle makes rounds, and where one does
    bool Network::*needs;   // or null
    bool (Moves::*make)();  // false: roll back
  };
  static std::span<const Kind> kinds();

  Moves(Draft& draft, Recreate& recreate, Random& random);

  std::vector<Wish> wishes;
  // If it is set, moves start from these trips. It may also hold ids of no trip.
  const std::vector<int>* focus = nullptr;

  // One that shares a place, a unit or cargo with it, or else kNone.
  int draw_related(int id);
  // Brings goods toward the node, by a new feeder or by a stop of one.
  bool feed(const Wish& wish);

 private:
  // --- moves_ruin.cpp
  bool remove_strings();
  bool remove_trips();
  bool empty_unit();
  bool change_hubs();
  // --- moves_order.cpp
  bool reverse_string();
  bool exchange_tails();
  bool exchange_trips();
  bool reassign_trip();
  bool change_route();
  bool add_detour();
  // --- moves_supply.cpp
  bool open_trip();
  bool retime();
  bool add_feeder();
  bool change_end();
  bool change_base();

  int draw_trip();
  int draw_trip_at(std::span<const int> ids, double time);
  int draw_neighbour(int node);
  int draw_unit(int vehicle);
  int draw_unit_to(int node);
  Wish draw_open();
  int draw_destination(int unit, int origin, double time);
  double open_points(int node, double time) const;
  double earned(int id) const;

  bool ruin_around(const Wish& seed);
  bool remove_string(int id, int stop, int length);
  bool remove_trip(int id);
  bool remove_all(const std::vector<int>& ids);
  bool set_tail(int id, int first, std::span<const Visit> visits);
  bool exchange(int one, int cut, int other, int other_cut);
  bool join_up(int id);
  bool insert_detour(int id);
  int start_trip(int unit, int position, std::span<const Visit> visits, int end, double release);
  int send(int unit, int node, double time, int legs_before);
  bool hold_onward_trips(int id, int stop);
  bool put_off(int id, double hours);
  void release_at(int id, double time);
  double guess_release(int origin, double time);
  bool supply(int hub, int need, int legs);
  bool fetch(int hub, int need);
  double release_to_store(int hub, double time);
  bool go_to(int unit, int position, int node);
  bool settle(int id);
  void note_stops(int id, int first, int end);
  void note_open_near(const Wish& seed, int most);

  Draft& draft_;
  const Network& network_;
  Recreate& recreate_;
  Random& random_;
  std::vector<int> ruined_;
  std::vector<Visit> tail_, other_tail_;
};

}  // namespace hadr::search
