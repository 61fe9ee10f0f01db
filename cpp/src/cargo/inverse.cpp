#include "cargo/inverse.hpp"

#include <algorithm>
#include <cmath>

namespace hadr::search {
namespace {

// Keeps zeros exact, so that the work they stand for is skipped.
inline void clear_rounding_errors(double* values, int size) {
  run_dense([=] {
    for (int index = 0; index < size; ++index)
      values[index] = std::abs(values[index]) > 1e-13 ? values[index] : 0;
  });
}

}  // namespace

// With an odd number of cache lines to a column, a row of the matrix is spread over all of the cache.
Inverse::Inverse(int most_rows) : stride_(8 * (((most_rows + 7) / 8) | 1)) {}

void Inverse::clear() {
  for (int row = 0; row < rows_; ++row) std::fill_n(&matrix_[std::size_t(row) * stride_], width_, 0);
  rows_ = width_ = pivots_ = 0;
}

void Inverse::add_row(double diagonal) {
  if (rows_ == width_) {
    for (int vector = 0; vector < 2 * pivots_; ++vector)
      std::fill_n(&updates_[std::size_t(vector) * stride_ + width_], 8, 0);
    width_ += 8;
    matrix_.resize(std::max(matrix_.size(), std::size_t(width_) * stride_));
  }
  matrix_[std::size_t(rows_) * stride_ + rows_] = diagonal;
  ++rows_;
}

void Inverse::rollback(int rows) {
  for (; rows_ > rows; --rows_) matrix_[std::size_t(rows_ - 1) * (stride_ + 1)] = 0;
  width_ = 8 * ((rows_ + 7) / 8);
  pivots_ = 0;
}

HADR_VECTORISED void Inverse::solve(std::span<const LinearProgram::Entry> entries, double* direction) const {
  std::fill_n(direction, width_, 0);
  for (const auto& [row, value] : entries)
    add_multiple(direction, value, &matrix_[std::size_t(row) * stride_], width_);
  for (int pivot = 0; pivot < pivots_; ++pivot) {
    double product = 0;
    for (const auto& [row, value] : entries) product += row_of(pivot)[row] * value;
    if (std::abs(product) > 1e-14) add_multiple(direction, -product, column_of(pivot), width_);
  }
  clear_rounding_errors(direction, width_);
}

HADR_VECTORISED void Inverse::copy_row(int position, double* __restrict row) const {
  const double* entry = &matrix_[position];
  for (int index = 0; index < width_; ++index, entry += stride_) row[index] = *entry;
  for (int pivot = 0; pivot < pivots_; ++pivot) {
    if (const double factor = column_of(pivot)[position]; factor != 0)
      add_multiple(row, -factor, row_of(pivot), width_);
  }
  clear_rounding_errors(row, width_);
}

HADR_VECTORISED void Inverse::pivot(int position, const double* __restrict direction, const double* row) {
  const std::size_t first = 2 * std::size_t(pivots_++) * stride_;
  if (updates_.size() == first) updates_.resize(first + 2 * stride_);
  double* __restrict column = &updates_[first];
  const double per_pivot = 1 / direction[position];
  for (int index = 0, size = width_; index < size; ++index) column[index] = direction[index] * per_pivot;
  column[position] = 1 - per_pivot;
  std::copy_n(row, width_, column + stride_);
}

HADR_VECTORISED void Inverse::commit() {
  for (int row = 0; row < rows_ && pivots_ > 0; ++row) {
    double* column = &matrix_[std::size_t(row) * stride_];
    bool changed = false;
    for (int pivot = 0; pivot < pivots_; ++pivot) {
      if (row_of(pivot)[row] == 0) continue;
      add_multiple(column, -row_of(pivot)[row], column_of(pivot), width_);
      changed = true;
    }
    if (changed) clear_rounding_errors(column, width_);
  }
  pivots_ = 0;
}

}  // namespace hadr::search
