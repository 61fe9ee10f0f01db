// Random changes to a Timetable.
//
// A feeder is worthless without an onward trip and the reverse, and a unit that is sent elsewhere leaves a
// gap. So a move is a first change, and by chance the further changes that may make it pay. The
// chances were tuned on the benchmark families.
#pragma once

#include <vector>

#include "search/departures.hpp"

namespace hadr::search {

class Moves {
 public:
  Moves(Timetable& timetable, const Survey& survey, Random& random);

  // With false, the timetable must be rolled back.
  bool make();

 private:
  bool serve();
  bool reroute();
  bool replace();
  bool drop();
  bool swap_destinations();
  bool swap_times();
  bool retime();

  bool insert(const Option& option);
  bool extend_path();
  bool even_out(int node, double missing);
  bool release(int unit);
  void remove(int slot);
  bool hold_onward_trips(int slot);
  bool hurry_feeder(int slot);
  bool fill_gaps();
  bool balance_budget();

  int pick_weak(const std::vector<int>& slots);
  Option pick_spare(const std::vector<Option>& options);
  double promise(int node) const;
  double sacrifice(int unit) const;
  double capacity(const Option& option) const;
  const Option* option_to(int unit, int node);

  Timetable& timetable_;
  const Survey& survey_;
  Random& random_;
  Options options_;
  Departures departures_;
  std::vector<Option> path_;
  std::vector<int> gaps_;  // nodes that have lost a trip in this move
};

}  // namespace hadr::search
