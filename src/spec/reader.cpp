#include "spec/reader.h"

namespace emlaplace {

const Spec* Spec::find(const char* key) const {
  for (const Spec& item : items) {
    if (item.name == key) return &item;
  }
  return nullptr;
}

void Spec::fail(const std::string& what) const {
  throw std::invalid_argument("the model's part '" + name + "' " + what);
}

const Spec& Spec::operator[](const char* key) const {
  const Spec* item = find(key);
  if (item == nullptr) fail(std::string("has no '") + key + "'");
  return *item;
}

const double* Spec::reals(Index expected) const {
  if (size != expected || (size > 0 && real_data == nullptr)) fail("has the wrong shape");
  return real_data;
}

const int* Spec::integers(Index expected) const {
  if (size != expected || (size > 0 && integer_data == nullptr)) fail("has the wrong shape");
  return integer_data;
}

Reals Spec::call(const Reals& argument, Index expected) const {
  if (!function) fail("is not a function");
  Reals out = function(argument);
  if (length(out) != expected) fail("has the wrong shape");
  return out;
}

double Spec::number() const { return integer_data != nullptr ? *integers(1) : *reals(1); }

std::vector<Index> Spec::indices() const {
  const int* values = integers(size);
  return {values, values + size};
}

}  // namespace emlaplace
