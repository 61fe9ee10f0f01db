// Experiments only.
#pragma once
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#define TUNE(name, value)                                                                           \
  ([] {                                                                                             \
    static const double v = std::getenv("T_" #name) ? std::atof(std::getenv("T_" #name)) : (value); \
    return v;                                                                                       \
  }())
struct Counters {
  std::map<std::string, double> n;
  ~Counters() {
    if (std::getenv("T_STATS"))
      for (auto& [k, v] : n) std::fprintf(stderr, "%s %.1f\n", k.c_str(), v);
  }
};
inline Counters counters;
#define COUNT(name, by)                     \
  do {                                      \
    if (TUNE(STATS, 0)) {                   \
      static double& c = counters.n[#name]; \
      c += (by);                            \
    }                                       \
  } while (0)
#define COUNTK(key, by)                          \
  do {                                           \
    if (TUNE(STATS, 0)) counters.n[key] += (by); \
  } while (0)
