// The core without R. It reads models and points from a file that tools/platforms.R writes, and
// prints for each a line with its objective, gradient, M-step and observed information.
#include <cstdio>
#include <deque>
#include <fstream>

#include "models/table.h"

using namespace emlaplace;

namespace {

// A value is its type, its name after a colon, its size, and then its elements.
class Parser {
 public:
  explicit Parser(const char* path) : in_(path) {}

  Value next() {
    Value out;
    const std::string type = word();
    out.name = word().substr(1);
    out.size = std::stol(word());
    Reals& reals = reals_.emplace_back();
    std::vector<int>& integers = integers_.emplace_back();
    for (Index i = 0; i < out.size; ++i) {
      if (type == "list") out.items.push_back(next());
      if (type == "character") out.texts.push_back(word());
      if (type == "double") reals.push_back(std::strtod(word().c_str(), nullptr));
      if (type == "integer") integers.push_back(std::stoi(word()));
    }
    out.reals = reals.data();
    out.integers = integers.data();
    out.type = type == "list"        ? Value::Type::kList
               : type == "character" ? Value::Type::kTexts
               : type == "double"    ? Value::Type::kReals
                                     : Value::Type::kIntegers;
    return out;
  }

 private:
  std::string word() {
    std::string out;
    in_ >> out;
    return out;
  }

  std::ifstream in_;
  std::deque<Reals> reals_;
  std::deque<std::vector<int>> integers_;
};

void print(const Matrix& values) {
  for (Index i = 0; i < values.size(); ++i) std::printf(" %.17g", values.data()[i]);
}

int evaluate(Reader& job) {
  Monitor monitor([](Index, Index) {});
  const ModelMaker make = job.list("model", read_model);
  const auto model = make({2, &monitor});
  const Point at =
      model->evaluate(Eigen::Map<const Vector>(job.reals("theta", model->size()), model->size()));
  std::printf("%.17g", at.objective);
  print(at.gradient);
  print(at.update);
  print(model->information(at).observed);
  return std::printf("\n");
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 2) return 1;
  Parser parser(arguments[1]);
  const Value jobs = parser.next();
  for (const Value& job : jobs.items) Reader::parse_list(job, "job", evaluate);
  return 0;
}
