// The best cargo for a few trips of a draft, kept up to date as the draft changes. Any trip that changes
// joins them. The cargo of all other trips stays as it is.
#pragma once

#include "cargo/pricer.hpp"
#include "cargo/simplex.hpp"

namespace hadr::search {

class HADR_API WarmProgram {
 public:
  enum class Outcome { reached, missed, too_large };

  explicit WarmProgram(Draft& draft);

  const std::vector<int>& members() const { return program_.members(); }
  int rows() const { return static_cast<int>(program_.rows().size()); }
  double work() const { return simplex_.work(); }

  // Starts afresh, with no members. The draft must be committed, and its prices must then stay as they are.
  // Gains of under `tolerance` points are not looked for.
  void clear(double tolerance);
  // For the next `solve`.
  void join(int id);

  // Follows the draft's changes. Gives up once the draft's merit with the best cargo is unlikely to reach
  // `wanted`. Unless it is reached, roll back.
  Outcome solve(double wanted);
  // The draft's merit, if it had the cargo that the program has now.
  double merit() const;
  // Gives the draft that cargo.
  void apply();

  // Call each just before the draft's. `commit` gives false if the program must now be cleared.
  bool commit();
  void rollback();

 private:
  // A column of the basis. Once its trips no longer lead to its need, it is dead and will be pivoted out.
  struct Basic {
    Chain chain = {};
    double quantity = 0;  // 0 if it is dead, or no column
  };

  bool follow_changes();
  void release_cargo(int id);
  void revalue_basis();
  void offer_flows(int id);
  bool add_rows();
  void set_limit(int row, double limit);
  void set_basic(int position, const Basic& basic);
  int pivot_among(double least_share);

  Draft& draft_;
  CargoProgram program_;
  Pricer pricer_;
  Simplex simplex_;
  double tolerance_ = 0;
  std::uint64_t followed_ = 0;  // the draft's version
  std::size_t joined_ = 0;      // the members that it has followed
  int pivots_left_ = 0;
  std::vector<Basic> basis_;
  std::vector<std::pair<int, Basic>> notes_;
  std::vector<int> changed_nodes_;  // whose stops have had other times since the last commit
  Columns columns_;
  std::vector<Entry> entries_;
  std::vector<double> taken_;  // per new row, by the members' flows
  std::vector<char> is_rewritten_;
};

}  // namespace hadr::search
