// The inverse of a simplex basis, as a dense matrix and one rank-one update for each pivot since:
//
//   inverse = matrix - sum over the pivots of  column * row'
//
// Nine moves in ten are undone, which here is to forget their pivots. Only `commit` touches the matrix.
#pragma once

#include <span>
#include <vector>

#include "linear/linear_program.hpp"

// The dense loops use AVX2 where the processor has it. Nothing is fused, so both versions round alike.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define HADR_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define HADR_VECTORISED
#endif

namespace hadr::search {

// Windows cannot load one of several clones of a function. There, each dense loop chooses when it is run.
#if defined(__x86_64__) && defined(__MINGW32__)
template <class Loop>
__attribute__((target("avx2"), flatten)) void run_with_avx2(Loop loop) {
  loop();
}
template <class Loop>
void run_dense(Loop loop) {
  __builtin_cpu_supports("avx2") ? run_with_avx2(loop) : loop();
}
#else
template <class Loop>
void run_dense(Loop loop) {
  loop();
}
#endif

// target += factor * source
inline void add_multiple(double* __restrict target, double factor, const double* __restrict source,
                         int size) {
  run_dense([=] {
    for (int index = 0; index < size; ++index) target[index] += factor * source[index];
  });
}

class Inverse {
 public:
  explicit Inverse(int most_rows);

  // The room that a vector needs.
  int stride() const { return stride_; }
  int pivots() const { return pivots_; }

  void clear();
  // One more row and position, with this number where they cross.
  void add_row(double diagonal);
  // inverse * entries
  void solve(std::span<const LinearProgram::Entry> entries, double* direction) const;
  void copy_row(int position, double* row) const;
  // A column with this `direction` takes the `position`, whose row this is.
  void pivot(int position, const double* direction, const double* row);

  void commit();
  // Also takes away the rows that were added since.
  void rollback(int rows);

 private:
  const double* column_of(int pivot) const { return &updates_[2 * std::size_t(pivot) * stride_]; }
  const double* row_of(int pivot) const { return column_of(pivot) + stride_; }

  int stride_, rows_ = 0, pivots_ = 0;
  int width_ = 0;               // of every vector: the rows, and zeros up to a whole number of cache lines
  std::vector<double> matrix_;  // by columns
  std::vector<double> updates_;
};

}  // namespace hadr::search
