// Going on while the best is in doubt.
#include "engine/searcher.h"

namespace emlaplace {
namespace {

constexpr Index kShakes = 24;      // in a round
constexpr Index kRouteStarts = 6;  // of which the best begins a route
constexpr Index kMostRounds = 2000;
constexpr double kCalmShare = 0.03;  // of the effort, to spend in vain for each route beyond two

}  // namespace

// The more optima there are, the more routes must lead to the best before it is believed.
Index Searcher::wanted_support() {
  if (easy_) return std::min(kWantedSupport, support());
  Reals heights = climbed_;
  for (const auto& [run, start] : optima()) heights.push_back(height(*run));
  std::sort(heights.begin(), heights.end());
  const auto abandoned = [](const Start& own) {
    return own.short_run.outcome == Outcome::kAbandoned;
  };
  const Index seen =
      (std::unique(heights.begin(), heights.end(), is_same) - heights.begin()) +
      std::min(std::count_if(out_.starts.begin(), out_.starts.end(), abandoned), kStartBatch);
  const Index wanted =
      2 + static_cast<Index>(std::ceil(std::log2(static_cast<double>(std::max<Index>(seen, 1)))));
  // A set number of starts can give only so many.
  return plan_.more_starts ? wanted : std::min(wanted, std::max<Index>(length(points_) / 2, 2));
}

// Shakes a start's optimum, and each better one that this leads to, until a round gains nothing.
// A route that joins the best has shown all that it can.
void Searcher::shake(Start& start) {
  const double best = top();
  const bool follows = !is_same(height(start.short_run), best);
  while (!explorer_.exhausted() &&
         explorer_.attempt(start.short_run, explorer_.model().shakes(start.short_run.point, kShakes,
                                                                     explorer_.seed()))) {
    ++start.moves;
    if (follows && is_same(height(start.short_run), best)) break;
  }
  if (height(start.short_run) > best + kSameObjective) {
    climb(start);
  }
}

// A route from fresh starts if those are allowed, and otherwise from any earlier one.
Start* Searcher::next_route() {
  const Index done = plan_.more_starts ? length(out_.starts) : 0;
  if (plan_.more_starts) {
    while (length(points_) < done + kRouteStarts) list_start(explorer_.seed());
    const std::vector<Move> batch(points_.begin() + done, points_.begin() + done + kRouteStarts);
    for (Run& run : explorer_.run(batch, -kInfinity)) {
      explorer_.charge(run);
      if (run.usable() && explorer_.is_chancier(run.point, ranked()[0]->short_run.point)) {
        run.outcome = Outcome::kSpurious;
      }
      out_.starts.push_back({std::move(run), {}});
    }
  }
  std::vector<Start*> open;
  for (Start* start : ranked()) {
    if (start >= &out_.starts[done] && !is_same(height(start->short_run), top()))
      open.push_back(start);
  }
  if (open.empty()) return nullptr;
  return open[plan_.more_starts ? 0 : explorer_.seed() % open.size()];
}

// While the best is in doubt, shakes it and follows new routes in turn.
void Searcher::persist() {
  if (easy_ || ranked().empty() || model_.size() == 0) return;
  explorer_.extend(plan_.persistence);
  const auto supported = [&] {
    return static_cast<double>(support()) >= plan_.care * static_cast<double>(wanted_support());
  };
  const double before = top();
  double last_gain = explorer_.effort();
  const auto calm = [&] {
    return explorer_.effort() - last_gain >=
           kCalmShare * plan_.persistence * static_cast<double>(wanted_support() - 2);
  };
  for (Index round = 0; round < kMostRounds && !(supported() && calm()) && !explorer_.exhausted();
       ++round) {
    const double best = top();
    shake(*ranked()[0]);
    if (Start* route = supported() ? nullptr : next_route()) shake(*route);
    pass_over_accidents();
    if (!is_same(top(), best)) last_gain = explorer_.effort();
  }
  out_.exhausted = explorer_.exhausted() && !calm();
  out_.late = !is_same(top(), before);
}

}  // namespace emlaplace
