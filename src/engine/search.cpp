// The starts, and what they have reached.
#include <iterator>

#include "engine/searcher.h"

namespace emlaplace {
namespace {

// A start that cannot come within this of the best so far is abandoned.
constexpr double kStartMargin = 20;
constexpr double kBriefProspect = 12;

}  // namespace

Searcher::Searcher(Model& model, const ModelMaker& make_sample, const SearchSettings& plan,
                   const RunSettings& settings, const Workers& workers)
    : model_(model),
      plan_(plan),
      settings_(settings),
      monitor_(*workers.monitor),
      explorer_(make_sample, settings, workers, plan.effort,
                plan.seeds.empty() ? 1 : plan.seeds[0]) {
  if (explorer_.model().size() != model.size()) {
    throw std::invalid_argument("the sample is of another model");
  }
  list_starts();
}

Search Searcher::run() {
  add_starts(first_);
  if (plan_.effort > 0) {
    easy_ = plan_.care <= 1 && is_easy();
    if (!easy_) improve();
    easy_ = easy_ || has_one_origin();
  } else {
    add_starts(length(points_));
  }
  pass_over_accidents();
  if (plan_.persistence > 0) persist();
  out_.support = support();
  out_.wanted = wanted_support();
  out_.moves = explorer_.moves_tried();
  finish();
  return std::move(out_);
}

void Searcher::list_starts() {
  for (const Vector& theta : plan_.points) {
    if (theta.size() != model_.size()) throw std::invalid_argument("a start has the wrong length");
    points_.emplace_back([&theta](Model&) { return theta; });
  }
  for (const Neighbour& neighbour : plan_.neighbours) {
    const Moves moves = explorer_.model().moves_from(neighbour.shares, explorer_.seed());
    std::copy_n(moves.tried.begin(), std::min(neighbour.moves, length(moves.tried)),
                std::back_inserter(points_));
  }
  first_ = length(points_) + std::min(plan_.first, length(plan_.seeds));
  for (const std::uint64_t seed : plan_.seeds) list_start(seed);
}

void Searcher::list_start(std::uint64_t seed) {
  points_.emplace_back([this, seed, index = plan_.skipped + listed_++](Model& model) {
    monitor_.count_start();
    return model.start(index, seed);
  });
}

void Searcher::add_starts(Index count) {
  count = std::min(count, length(points_));
  // Costly starts leave at least half of the effort to the moves.
  const auto affordable = [&] {
    return length(out_.starts) < first_ || plan_.effort == 0 || explorer_.spent() < 0.5;
  };
  double margin = kInfinity;
  if (plan_.effort > 0) margin = kStartMargin;
  if (plan_.brief) margin = 0;
  while (length(out_.starts) < count && affordable()) {
    const Index done = length(out_.starts);
    const Index end = std::min(done + (plan_.brief ? 1 : kStartBatch), count);
    const std::vector<Move> batch(points_.begin() + done, points_.begin() + end);
    for (Run& run :
         explorer_.run(batch, top() - margin, plan_.brief ? kBriefProspect : kProspect)) {
      if (length(out_.starts) >= first_) explorer_.charge(run);
      out_.starts.push_back({std::move(run), {}});
    }
    pass_over_accidents();
  }
}

// Drops the starts that lead only by a component that may be an accident, if there is another.
void Searcher::pass_over_accidents() {
  if (!plan_.prefers_sound) return;
  const std::vector<Start*> order = ranked();
  const auto sound = std::find_if(order.begin(), order.end(), [&](const Start* start) {
    return explorer_.model().accidents(start->short_run.point, 1) == 0;
  });
  if (sound == order.end()) return;
  std::for_each(order.begin(), sound,
                [](Start* start) { start->short_run.outcome = Outcome::kSpurious; });
}

// The starts that are usable, from the highest.
std::vector<Start*> Searcher::ranked() {
  std::vector<Start*> out;
  for (Start& start : out_.starts) {
    if (start.short_run.usable()) out.push_back(&start);
  }
  std::stable_sort(out.begin(), out.end(), [](const Start* a, const Start* b) {
    return height(a->short_run) > height(b->short_run);
  });
  return out;
}

double Searcher::top() const {
  double most = -kInfinity;
  for (const Start& start : out_.starts) most = std::max(most, height(start.short_run));
  return most;
}

// The different points from which the best was reached. Starts from one partition count once.
Index Searcher::support() const {
  const double best = top();
  Reals origins;
  for (const Start& start : out_.starts) {
    if (is_same(height(start.short_run), best)) origins.push_back(start.short_run.trace[0]);
  }
  std::sort(origins.begin(), origins.end());
  const auto equal = [](double a, double b) { return b - a <= 1e-9 * std::abs(a); };
  return (std::unique(origins.begin(), origins.end(), equal) - origins.begin()) +
         (is_same(related_height_, best) ? 1 : 0);
}

// Whether the first M-steps took every start to one point, so that more would add nothing.
bool Searcher::has_one_origin() const {
  const auto agrees = [&](const Start& start) { return is_same(height(start.short_run), top()); };
  return length(out_.starts) > kStartBatch && support() == 1 &&
         std::all_of(out_.starts.begin(), out_.starts.end(), agrees);
}

// Each optimum once, from the highest, with the start that ended there if one did.
std::vector<std::pair<const Run*, Start*>> Searcher::optima() {
  std::vector<std::pair<const Run*, Start*>> all;
  for (Start* start : ranked()) all.emplace_back(&start->short_run, start);
  const double best = top();
  for (const Run& run : explorer_.seen()) {
    if (height(run) < best - kSameObjective) all.emplace_back(&run, nullptr);
  }
  std::stable_sort(all.begin(), all.end(),
                   [](auto a, auto b) { return height(*a.first) > height(*b.first); });
  return all;
}

const Run* Search::best() const {
  const auto lower = [](const Run& a, const Run& b) {
    return Searcher::height(a) < Searcher::height(b);
  };
  return finished.empty() ? nullptr : &*std::max_element(finished.begin(), finished.end(), lower);
}

Search search(Model& model, const ModelMaker& make_sample, const SearchSettings& plan,
              const RunSettings& settings, const Workers& workers) {
  return Searcher(model, make_sample, plan, settings, workers).run();
}

}  // namespace emlaplace
