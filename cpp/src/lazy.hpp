#pragma once

#include <atomic>
#include <memory>

namespace hadr {

// A value that is made on first use and never changes, so that a reader takes no lock. Threads that make it
// at once must get the same value, and all but one throw theirs away.
template <class Value>
class Lazy {
 public:
  ~Lazy() { delete value_.load(); }

  template <class Maker>
  const Value& get(Maker make) const {
    const Value* found = value_.load(std::memory_order_acquire);
    if (found) return *found;
    std::unique_ptr<const Value> made(new Value(make()));
    return value_.compare_exchange_strong(found, made.get()) ? *made.release() : *found;
  }

 private:
  mutable std::atomic<const Value*> value_ = nullptr;
};

}  // namespace hadr
