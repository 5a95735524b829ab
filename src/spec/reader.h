// A read-only tree of named values: the form in which a model and its data reach the core.
// Numbers are views of the caller's memory, which must outlive all that is built from them.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "math/types.h"

namespace emlaplace {

struct Spec {
  std::string name;
  std::string text;
  const double* real_data = nullptr;
  const int* integer_data = nullptr;
  Index size = 0;  // of the numbers
  std::vector<Spec> items;
  std::function<Reals(const Reals&)> function;  // only for the caller's thread

  bool has(const char* key) const { return find(key) != nullptr; }
  const Spec& operator[](const char* key) const;

  // Each throws unless the node holds `expected` numbers of that type.
  const double* reals(Index expected) const;
  const int* integers(Index expected) const;

  Reals call(const Reals& argument, Index expected) const;
  double number() const;
  Index count() const { return static_cast<Index>(number()); }
  bool flag() const { return number() != 0; }
  std::vector<Index> indices() const;

 private:
  const Spec* find(const char* key) const;
  [[noreturn]] void fail(const std::string& what) const;
};

}  // namespace emlaplace
