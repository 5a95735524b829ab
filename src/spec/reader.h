// The one way from a spec to typed values. Every accessor checks the type, length and range of what
// it returns, and a key that nothing asks for is an error. So code that holds a parsed spec can
// index with it freely.
//
// Indices count from one in a spec, and from zero once read.
#pragma once

#include <initializer_list>
#include <stdexcept>
#include <utility>

#include "spec/value.h"

namespace emlaplace {

// A function of the caller's, which only the caller's thread may run.
class Callback {
 public:
  Callback(std::function<Reals(const Reals&)> function, std::string path)
      : function_(std::move(function)), path_(std::move(path)) {}

  // Throws unless the result has `expected` numbers.
  Reals operator()(const Reals& argument, Index expected) const;

 private:
  std::function<Reals(const Reals&)> function_;
  std::string path_;
};

class Reader {
 public:
  static constexpr Index kAnySize = -1;
  static constexpr Index kMostCount = std::numeric_limits<int>::max();
  template <class T>
  using Options = std::initializer_list<std::pair<const char*, T>>;

  // Applies `parse` to a list, and then refuses the keys that it left unread.
  template <class Parse>
  static auto parse_list(const Value& list, const std::string& path, Parse parse) {
    Reader reader(list, path);
    auto out = parse(reader);
    reader.refuse_unread();
    return out;
  }

  template <class Parse>
  auto list(const char* key, Parse parse) {
    return parse_list(take(key), path_to(key), parse);
  }

  // The same for each element of a list of lists.
  template <class Parse>
  auto lists(const char* key, Parse parse) {
    std::vector<decltype(parse(*this))> out;
    for (const Value& item : take(key, Value::Type::kList, kAnySize).items) {
      out.push_back(parse_list(item, path_to(key) + "/" + std::to_string(out.size() + 1), parse));
    }
    return out;
  }

  bool has(const char* key) const { return find(key) >= 0; }
  Index size(const char* key) { return take(key).size; }

  double number(const char* key);
  double number_or(const char* key, double otherwise) { return has(key) ? number(key) : otherwise; }
  Index count(const char* key, Index least, Index most = kMostCount);
  bool flag(const char* key);
  const std::string& text(const char* key);
  Callback function(const char* key);

  const double* reals(const char* key, Index size);
  const double* reals_or_null(const char* key, Index size);
  // Finite and not negative; null if there are none.
  const double* weights(const char* key, Index size);
  std::vector<bool> flags(const char* key, Index size);
  std::vector<Index> counts(const char* key, Index size, Index least, Index most);
  // Each below `limit`. In the second form, one that is missing becomes -1.
  std::vector<Index> indices(const char* key, Index size, Index limit);
  std::vector<Index> indices_or_none(const char* key, Index size, Index limit);
  // One or more columns, from a list of vectors or a column-major matrix.
  std::vector<const double*> columns(const char* key, Index rows);

  // What each of some names stands for.
  template <class T>
  std::vector<T> choices(const char* key, Index size, Options<T> options) {
    std::vector<T> out;
    for (const std::string& name : take(key, Value::Type::kTexts, size).texts) {
      auto option = options.begin();
      while (option != options.end() && name != option->first) ++option;
      if (option == options.end()) refuse(key, "cannot be '" + name + "'");
      out.push_back(option->second);
    }
    return out;
  }

  template <class T>
  T choice(const char* key, Options<T> options) {
    return choices(key, 1, options)[0];
  }

  // For conditions that relate several keys.
  void require(bool holds, const char* key, const char* what) const {
    if (!holds) refuse(key, what);
  }
  [[noreturn]] void refuse(const char* key, const std::string& what) const;

 private:
  Reader(const Value& list, std::string path);

  std::string path_to(const char* key) const { return path_ + "/" + key; }
  Index find(const char* key) const;
  const Value& take(const char* key);
  const Value& take(const char* key, Value::Type type, Index size);
  void refuse_unread() const;

  const Value& list_;
  std::string path_;
  std::vector<bool> read_;
};

}  // namespace emlaplace
