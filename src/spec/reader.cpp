#include "spec/reader.h"

#include <algorithm>
#include <cmath>

namespace emlaplace {

using Type = Value::Type;

Reals Callback::operator()(const Reals& argument, Index expected) const {
  Reals out = function_(argument);
  if (length(out) != expected) throw std::invalid_argument(path_ + " gave the wrong length");
  return out;
}

Reader::Reader(const Value& list, std::string path)
    : list_(list), path_(std::move(path)), read_(list.items.size(), false) {
  if (list.type != Type::kList) throw std::invalid_argument(path_ + " is not a list");
}

void Reader::refuse(const char* key, const std::string& what) const {
  throw std::invalid_argument(path_to(key) + " " + what);
}

void Reader::refuse_unread() const {
  for (Index i = 0; i < length(read_); ++i) {
    require(read_[i], list_.items[i].name.c_str(), "is not a known key");
  }
}

Index Reader::find(const char* key) const {
  for (Index i = 0; i < length(list_.items); ++i) {
    if (list_.items[i].name == key) return i;
  }
  return -1;
}

const Value& Reader::take(const char* key) {
  const Index at = find(key);
  require(at >= 0, key, "is missing");
  read_[at] = true;
  return list_.items[at];
}

const Value& Reader::take(const char* key, Type type, Index size) {
  const Value& value = take(key);
  require(value.type == type, key, "has the wrong type");
  require(size == kAnySize || value.size == size, key, "has the wrong length");
  return value;
}

double Reader::number(const char* key) {
  if (take(key).type != Type::kIntegers) return *reals(key, 1);
  const int value = *take(key, Type::kIntegers, 1).integers;
  return value == Value::kMissing ? kNotANumber : value;
}

Index Reader::count(const char* key, Index least, Index most) {
  const double value = number(key);
  require(value >= static_cast<double>(least) && value <= static_cast<double>(most) &&
              value == std::floor(value),
          key, "is out of range");
  return static_cast<Index>(value);
}

bool Reader::flag(const char* key) { return count(key, 0, 1) == 1; }

const std::string& Reader::text(const char* key) { return take(key, Type::kTexts, 1).texts[0]; }

Callback Reader::function(const char* key) {
  return {take(key, Type::kFunction, kAnySize).function, path_to(key)};
}

const double* Reader::reals(const char* key, Index size) {
  return take(key, Type::kReals, size).reals;
}

const double* Reader::reals_or_null(const char* key, Index size) {
  return has(key) ? reals(key, size) : nullptr;
}

const double* Reader::weights(const char* key, Index size) {
  const double* values = reals_or_null(key, size);
  const auto valid = [](double weight) { return weight >= 0 && weight < kInfinity; };
  require(values == nullptr || std::all_of(values, values + size, valid), key, "is out of range");
  return values;
}

std::vector<bool> Reader::flags(const char* key, Index size) {
  const std::vector<Index> values = counts(key, size, 0, 1);
  return {values.begin(), values.end()};
}

std::vector<Index> Reader::counts(const char* key, Index size, Index least, Index most) {
  const Value& value = take(key, Type::kIntegers, size);
  std::vector<Index> out(value.integers, value.integers + value.size);
  for (const Index one : out) require(one >= least && one <= most, key, "is out of range");
  return out;
}

std::vector<Index> Reader::indices(const char* key, Index size, Index limit) {
  std::vector<Index> out = counts(key, size, 1, limit);
  for (Index& one : out) --one;
  return out;
}

std::vector<Index> Reader::indices_or_none(const char* key, Index size, Index limit) {
  std::vector<Index> out = counts(key, size, Value::kMissing, limit);
  for (Index& one : out) {
    require(one > 0 || one == Value::kMissing, key, "is out of range");
    one = std::max<Index>(one - 1, -1);
  }
  return out;
}

std::vector<const double*> Reader::columns(const char* key, Index rows) {
  const Value& value = take(key);
  std::vector<const double*> out;
  for (const Value& column : value.items) {
    require(column.type == Type::kReals && column.size == rows, key, "has a misshapen column");
    out.push_back(column.reals);
  }
  if (value.type == Type::kReals && value.size % rows == 0) {
    for (Index first = 0; first < value.size; first += rows) out.push_back(value.reals + first);
  }
  require(!out.empty(), key, "has no whole columns");
  return out;
}

}  // namespace emlaplace
