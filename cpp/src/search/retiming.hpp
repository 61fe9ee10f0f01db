// The best departure of one trip of a draft, with the cargo fixed.
//
// Each shipment aboard has one factor for boarding the trip and one for going on from it, and only those two
// depend on the departure. Many shipments share them, so a trial reads a few laws and then only multiplies.
#pragma once

#include "draft/draft.hpp"

namespace hadr::search {

class Retimer {
 public:
  explicit Retimer(Draft& draft) : draft_(draft) {}

  // Moves it to a time that earns more, or to an earlier one that earns as much. `precision` is a share of
  // its hours. Gives false if it stays.
  bool tune(int id, double precision);
  // To the earliest time that loses no more than so many points.
  bool bring_forward(int id, double loss);
  // To the latest time, before its unit's next trip and up to `last`, that loses no more.
  bool put_back(int id, double loss, double last = kNoLimit);

  // The times at which it may leave without moving its unit's other trips, as far as its own rules go.
  Interval freedom(int id) const;

 private:
  struct Boarding {  // from a feeder's stop, or from a supply
    int feeder, index;
    std::optional<Unloading> there;
  };
  struct Going {  // to a need, or to another trip
    int stop;
    const Need* need;
    double time, idle;
    Unloading there;
  };
  struct Term {
    double points;
    int boarding, going;
  };

  bool hold(int id);
  void add_term(int last, const Flow& flow);
  int boarding(int feeder, int index);
  int going(int stop, const Need* need, double time);
  double worth(double depart);
  double edge(double inside, double outside, double least);
  bool move(int id, double depart, double loss);

  Draft& draft_;
  int id_ = kNone;
  double surely_ready_ = 0;  // all of its cargo
  std::vector<Boarding> boardings_;
  std::vector<Going> goings_;
  std::vector<Term> terms_;
  std::vector<double> chances_;
};

}  // namespace hadr::search
