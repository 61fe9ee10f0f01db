// With trips and times fixed, the best cargo is a linear program with a column per chain:
//
//   maximise  sum(quantity * (points * chance - money * price)) - penalties
//   within    each supply, each need, each trip's weight and volume, and the budget,
//             and with each need that is owed a share getting it.
//
// Every row is an upper limit. The budget and the shares are elastic: they may be passed, at a penalty. Rows
// are scaled to a limit of at most 1, and a column of value 1 is the most that its chain could carry alone.
//
// It is the program for a draft's `members`: the chains that end with one of these trips. A row is made when
// a column first needs it, with the limit that the draft's cargo then leaves. So its size follows the
// members, and not the problem.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "draft/draft.hpp"
#include "linear/linear_program.hpp"

namespace hadr::search {

using Entry = LinearProgram::Entry;

struct Chain {
  int supply, need;
  int trip;  // its last, or what holds the stock in place
  Feeders feeders;

  bool operator==(const Chain&) const = default;
};

struct Column {
  Chain chain;
  double quantity;  // at the value 1
  double gain;
  int first_entry, entries;
};

// Columns, and the entries that they point into.
struct Columns {
  std::vector<Column> all;
  std::vector<Entry> entries;

  std::span<const Entry> of(const Column& column) const {
    return std::span(entries).subspan(column.first_entry, column.entries);
  }
  void clear() { all.clear(), entries.clear(); }
};

class CargoProgram {
 public:
  struct Row {
    double limit;    // as it was made
    double penalty;  // for each unit by which it is passed, or kNoLimit if it may not be
  };
  struct Hold {  // a trip's rows
    int weight = kNone, volume = kNone;
    int first_leg = kNone;  // one follows for each further limit of a leg
  };
  struct Worth {  // of one unit on a chain
    double chance, gain;
  };

  explicit CargoProgram(const Draft& draft);

  const Draft& draft() const { return draft_; }
  const std::vector<int>& members() const { return members_; }
  const std::vector<Row>& rows() const { return rows_; }
  // Each is kNone until it is made.
  int supply_row(int supply) const { return supply_rows_[supply]; }
  int need_row(int need) const { return need_rows_[need]; }
  int share_row(int need) const { return share_rows_[need]; }
  int budget_row() const { return budget_row_; }
  const Hold& hold(int id) const { return holds_[id]; }
  const std::vector<int>& needs_with_shares() const { return needs_with_shares_; }
  double money_scale() const { return money_scale_; }

  // No members, and no rows but the budget's. Call it again before the draft has more than `ids` trips.
  int ids() const { return static_cast<int>(holds_.size()); }
  void clear();
  bool is_member(int id) const { return is_member_[id]; }
  void add_member(int id);
  // The trip's legs have other limits, so their rows are left behind.
  void forget_legs(int id);
  // `rollback` undoes all since the last `commit`.
  void commit();
  void rollback();

  // At least one pack of the need fits on the empty trip.
  bool carries(const Dispatch& trip, const Need& need) const {
    const auto fits = [&](double size, double room) {
      return size == 0 || (room > 0 && size * need.pack <= room * (1 + 1e-12));
    };
    return draft_.may_carry(trip, need) && fits(need.weight, trip.max_weight) &&
           fits(need.volume, trip.max_volume);
  }
  // Nothing if its trips no longer lead from its supply to its need.
  std::optional<Worth> worth(const Chain& chain) const;
  // `earliness` is the draft's, for when it arrives.
  Worth worth(int supply, int need, double chance, double earliness) const {
    const double points = network_.needs[need].points * (1 + draft_.prices.haste * earliness);
    return {chance, points * chance - draft_.prices.money * network_.supplies[supply].price +
                        draft_.prices.bonus * network_.supplies[supply].bonus};
  }
  void add_column(const Chain& chain, const Worth& worth, Columns& columns);
  // Adds to `entries` what a flow of this trip took of the rows that exist, as it was at the draft's last
  // commit.
  void add_original_entries(int id, const Flow& flow, std::vector<Entry>& entries);

  // A limit on a leg after the first: it takes less weight than the trip, or it follows a pick-up place.
  struct LegRow {
    int place, leg;  // among the trip's leg rows, and the stop that it leads to
    bool is_volume;
    double most;

    double size(const Need& need) const { return is_volume ? need.volume : need.weight; }
  };
  // Visits those of the legs from the stop `on` to the stop `off`.
  template <class Visit>
  void for_each_leg_row(const Dispatch& trip, int on, int off, Visit visit) const {
    double implied = trip.max_weight;
    for (int leg = 1, place = 0; trip.has_leg_limits && leg <= off; ++leg) {
      const auto add = [&](bool is_volume, double most) {
        if (most == kNoLimit) return;
        if (leg > on) visit(LegRow{place, leg, is_volume, std::max(most, 1e-100)});
        ++place;
      };
      const timing::Way& way = trip.visits[leg].way;
      const double most = way.is_limited() ? draft_.problem().route(way.limited_by).max_weight : kNoLimit;
      if (network_.is_pickup_place(trip.visits[leg - 1].node)) {
        add(false, implied = std::min(most, draft_.problem().vehicle(trip.vehicle).max_weight));
        add(true, trip.max_volume);
      } else if (most < implied) {
        add(false, most);
      }
    }
  }

 private:
  template <bool kMakesRows>
  void add_entries(const Chain& chain, double chance, std::vector<Entry>& entries);
  int add_row(double limit, double penalty = kNoLimit);
  void set(int& number, int row);
  void add_leg_rows(int id);

  const Draft& draft_;
  const Network& network_;
  std::vector<int> members_, supply_rows_, need_rows_, share_rows_, needs_with_shares_;
  std::vector<Hold> holds_;  // notes point into it, so it grows only in `clear`
  std::vector<char> is_member_;
  std::vector<Row> rows_;
  int budget_row_ = kNone;
  double money_scale_ = 1;

  std::vector<std::pair<int*, int>> notes_;  // since `clear`, each row number as it was before it was set
  struct {
    std::size_t members, rows, notes, shares;
  } committed_ = {};
};

inline Chain chain_of(int id, const Dispatch& trip, const Flow& flow) {
  return {flow.supply, flow.need, id, trip.feeders_of(flow)};
}

// Loads as much of the quantity as fits, and gives that.
inline double load_chain(Draft& draft, const Chain& chain, double quantity) {
  const int stop = draft[chain.trip].stop_at(draft.network().needs[chain.need].node);
  return draft.load(chain.trip, stop, chain.supply, chain.feeders, chain.need, quantity);
}

}  // namespace hadr::search
