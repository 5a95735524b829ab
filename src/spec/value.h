// A read-only tree of named values: the form in which a model and its data reach the core.
// Numbers are views of the caller's memory, which must outlive all that is built from them.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/types.h"

namespace emlaplace {

struct Value {
  enum class Type { kOther, kReals, kIntegers, kTexts, kList, kFunction };
  // An integer that is missing.
  static constexpr int kMissing = std::numeric_limits<int>::min();

  std::string name;
  Type type = Type::kOther;
  Index size = 0;
  const double* reals = nullptr;
  const int* integers = nullptr;
  std::vector<std::string> texts;
  std::vector<Value> items;
  std::function<Reals(const Reals&)> function;
};

}  // namespace emlaplace
