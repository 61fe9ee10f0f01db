// The rows of one fleet's trips, stops and hours, and the search for its columns that gain most.
#pragma once

#include <optional>
#include <vector>

#include "bound/trips/cargo.hpp"
#include "bound/trips/walks.hpp"

namespace hadr::bound::trips {

class Pricer {
 public:
  struct Priced {
    double gain = 0;  // the most that all of the fleet's columns earn, and the worth of its own rows
    std::vector<Column> columns = {};
    double microseconds = 0;
  };

  // Its rows start at `first_row`, and all have the limit 1. Its hours are counted in so many slots of time.
  Pricer(const Problem& problem, const Fleet& fleet, int number, int first_row, int slots);
  static int rows(int slots) { return 2 + slots; }

  // Whole trips may limit it more than its calls do.
  bool suits_walks() const;
  void use(Walks walks) { walks_ = std::move(walks); }
  bool has_walks() const { return walks_.has_value(); }

  // If it `is_rough`, it may miss the best walk.
  // Nothing if it is stopped, or has too many walks. Without walks, it also raises `by_row`: for each row of
  // cargo, the most that its lots could gain if trips were free.
  std::optional<Priced> price(Cargo& cargo, const Prices& prices, bool is_rough, Prices& by_row,
                              const Stop& stop) const;

 private:
  int trips_row() const { return first_row_; }
  int stops_row() const { return first_row_ + 1; }
  int slot_of(int step) const {
    return static_cast<int>(std::int64_t{step} * std::ssize(per_step_) / fleet_.steps);
  }
  bool counts_trips() const { return walks_ || !fleet_.vehicle.roams(); }
  bool counts_hours() const { return fleet_.at_once < fleet_.trips || !counts_trips(); }
  double most_columns(bool are_trips) const;
  void add_hours(int first, int last, Column& column) const;
  std::optional<Priced> price_calls(Cargo& cargo, std::span<const double> hours, Prices& by_row,
                                    const Stop& stop) const;
  std::optional<Priced> price_walks(Cargo& cargo, std::span<const double> hours, double per_stop,
                                    bool is_rough, const Stop& stop) const;

  const Fleet& fleet_;
  int number_, first_row_;
  double stops_;                  // that all trips may make
  double most_calls_;             // that its hours and the budget allow
  std::vector<double> per_step_;  // for each slot, the share of its hours that one step takes
  std::optional<Walks> walks_;
};

}  // namespace hadr::bound::trips
