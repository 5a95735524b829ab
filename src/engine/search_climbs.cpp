// Climbing from them by moves.
#include "engine/searcher.h"

namespace emlaplace {
namespace {

constexpr Index kMostClimbs = 10;

}  // namespace

// The highest start from whose optimum no climb has been made yet, or null.
Start* Searcher::next_to_climb() {
  for (Start* start : ranked()) {
    const auto same = [&](double done) { return is_same(done, height(start->short_run)); };
    if (std::any_of(climbed_.begin(), climbed_.end(), same)) continue;
    explorer_.settle(start->short_run);
    if (start->short_run.usable() && std::none_of(climbed_.begin(), climbed_.end(), same)) {
      return start;
    }
  }
  return nullptr;
}

void Searcher::climb(Start& start) {
  const double best = top();
  const bool first = climbed_.empty();
  climbed_.push_back(height(start.short_run));
  // A climb ends where an earlier one has been.
  const auto is_new = [&] {
    const auto same = [&](double done) { return is_same(done, height(start.short_run)); };
    return std::none_of(climbed_.begin(), climbed_.end(), same);
  };
  while (!explorer_.exhausted() && explorer_.attempt(start.short_run, moves_from(start, true))) {
    ++start.moves;
    if (!is_new()) return;
    climbed_.push_back(height(start.short_run));
  }
  if (height(start.short_run) > best || first) out_.exhausted = explorer_.exhausted();
}

Moves Searcher::moves_from(const Start& start, bool thorough) {
  return explorer_.model().moves(start.short_run.point, thorough, explorer_.seed());
}

// Whether nearly all the first starts agree, and a few moves find nothing as good.
bool Searcher::is_easy() {
  Start* best = next_to_climb();
  if (best == nullptr) return false;
  const auto agrees = [&](const Start& start) { return is_same(height(start.short_run), top()); };
  const Index agreeing = std::count_if(out_.starts.begin(), out_.starts.end(), agrees);
  if (4 * agreeing < (length(out_.starts) < kStartBatch ? 4 : 3) * length(out_.starts) ||
      support() < kWantedSupport)
    return false;
  if (!explorer_.attempt(best->short_run, moves_from(*best, false))) return close_optima() == 0;
  ++best->moves;
  return false;
}

// Whether many starts end at an optimum that no move betters and no other comes close to.
bool Searcher::is_clear() {
  Start* best = next_to_climb();
  if (best == nullptr || 4 * support() < length(out_.starts)) return false;
  climb(*best);
  return best->moves == 0 && !is_rugged();
}

void Searcher::improve() {
  add_starts(first_ + plan_.first);
  if (is_clear()) {
    easy_ = plan_.care <= 1 && close_optima() == 0 && support() >= wanted_support();
    return;
  }
  add_starts(length(points_));
  Start* start = next_to_climb();
  if (start != nullptr && height(start->short_run) >= top()) climb(*start);
  if (ranked().empty()) return;
  Start* best = ranked()[0];
  try_relatives(*best);
  for (Index climbs = 1; climbs < kMostClimbs && !explorer_.exhausted(); ++climbs) {
    const Index wanted = is_rugged() ? 2 * kWantedSupport : kWantedSupport;
    start = climbs < wanted || support() < kWantedSupport ? next_to_climb() : nullptr;
    if (start == nullptr) break;
    climb(*start);
    pass_over_accidents();
  }
}

bool Searcher::is_rugged() { return close_optima() >= 2; }

// How many other optima are nearly as high as the best.
Index Searcher::close_optima() {
  const double best = top();
  double last = best;
  Index count = 0;
  for (const auto& [run, start] : optima()) {
    if (height(*run) < best - kWithinReach || is_same(height(*run), last)) continue;
    last = height(*run);
    ++count;
  }
  return count;
}

void Searcher::try_relatives(Start& best) {
  if (!plan_.relatives || explorer_.exhausted()) return;
  for (const Reals& shares : plan_.relatives()) {
    const Moves moves = explorer_.model().moves_from(shares, explorer_.seed());
    Index returns = 0;
    if (explorer_.attempt(best.short_run, moves, &returns)) {
      ++best.moves;
      climb(best);
    } else if (returns > 0) {
      related_height_ = height(best.short_run);
    }
  }
}

}  // namespace emlaplace
