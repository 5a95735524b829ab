#include "engine/search.h"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "laplace/curvature.h"

namespace emlaplace {
namespace {

constexpr Index kStartBatch = 8;
// A start that cannot come within this of the best so far is abandoned.
constexpr double kStartMargin = 20;
constexpr double kBriefProspect = 12;
constexpr Index kWantedSupport = 3;
constexpr Index kMostClimbs = 10;
constexpr Index kShakes = 24;      // in a round
constexpr Index kRouteStarts = 6;  // of which the best begins a route
constexpr Index kMostRounds = 2000;
constexpr double kCalmShare = 0.03;  // of the effort, to spend in vain for each route beyond two
constexpr Index kMostFinishes = 4;
constexpr Index kMostRivals = 20;
constexpr double kBoostPasses = 20;  // the most that a sample's Hessian may cost
// An optimum that trails by less than this may yet win, given more steps or all the data.
constexpr double kWithinReach = 5;

double height(const Run& run) { return run.usable() ? run.point.objective : -kInfinity; }

bool is_same(double a, double b) { return std::abs(a - b) < kSameObjective; }

// A sample shows the directions in which EM is slow, and by how much.
Matrix boost_from(Model& sample, const Vector& theta) {
  constexpr double kSlowest = 5e-3;
  const Point at = sample.evaluate(theta);
  const Information information = sample.information(at);
  const Curvature shape(sample, at, information);
  const Vector gains = shape.values().cwiseMax(kSlowest).cwiseMin(1).cwiseInverse().array() - 1;
  return Matrix::Identity(sample.size(), sample.size()) +
         multiply(shape.directions() * gains.asDiagonal(),
                  multiply(shape.directions().transpose(), information.complete));
}

class Searcher {
 public:
  Searcher(Model& model, const ModelMaker& make_sample, const SearchSettings& plan,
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

  Search run() {
    add_starts(first_);
    if (plan_.effort > 0) {
      easy_ = plan_.care <= 1 && is_easy();
      if (!easy_) improve();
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

 private:
  void list_starts() {
    for (const Vector& theta : plan_.points) {
      if (theta.size() != model_.size())
        throw std::invalid_argument("a start has the wrong length");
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

  void list_start(std::uint64_t seed) {
    points_.emplace_back([this, seed, index = plan_.skipped + listed_++](Model& model) {
      monitor_.count_start();
      return model.start(index, seed);
    });
  }

  void add_starts(Index count) {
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
  void pass_over_accidents() {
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
  std::vector<Start*> ranked() {
    std::vector<Start*> out;
    for (Start& start : out_.starts) {
      if (start.short_run.usable()) out.push_back(&start);
    }
    std::stable_sort(out.begin(), out.end(), [](const Start* a, const Start* b) {
      return height(a->short_run) > height(b->short_run);
    });
    return out;
  }

  double top() const {
    double most = -kInfinity;
    for (const Start& start : out_.starts) most = std::max(most, height(start.short_run));
    return most;
  }

  // The different points from which the best was reached. Starts from one partition count once.
  Index support() const {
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

  // The highest start from whose optimum no climb has been made yet, or null.
  Start* next_to_climb() {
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

  void climb(Start& start) {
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

  Moves moves_from(const Start& start, bool thorough) {
    return explorer_.model().moves(start.short_run.point, thorough, explorer_.seed());
  }

  // Whether nearly all the first starts agree, and a few moves find nothing as good.
  bool is_easy() {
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
  bool is_clear() {
    Start* best = next_to_climb();
    if (best == nullptr || 4 * support() < length(out_.starts)) return false;
    climb(*best);
    return best->moves == 0 && !is_rugged();
  }

  void improve() {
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

  // The more optima there are, the more routes must lead to the best before it is believed.
  Index wanted_support() {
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
  void shake(Start& start) {
    const double best = top();
    const bool follows = !is_same(height(start.short_run), best);
    while (!explorer_.exhausted() &&
           explorer_.attempt(
               start.short_run,
               explorer_.model().shakes(start.short_run.point, kShakes, explorer_.seed()))) {
      ++start.moves;
      if (follows && is_same(height(start.short_run), best)) break;
    }
    if (height(start.short_run) > best + kSameObjective) {
      climb(start);
    }
  }

  // A route from fresh starts if those are allowed, and otherwise from any earlier one.
  Start* next_route() {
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
  void persist() {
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

  bool is_rugged() { return close_optima() >= 2; }

  // How many other optima are nearly as high as the best.
  Index close_optima() {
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

  void try_relatives(Start& best) {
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

  Run run_to_mode(const Run& short_run) {
    RunSettings rest = settings_;
    if (!plan_.sampled) rest.max_steps = std::max<Index>(rest.max_steps - short_run.steps(), 0);
    Model& sample = explorer_.model();
    if (plan_.sampled && rest.accelerate && rest.variant.method == Method::kBatch &&
        sample.work().curvature(model_.size()) < kBoostPasses * model_.work().step) {
      rest.boost = boost_from(sample, short_run.point.theta);
    }
    return optimise(model_, short_run.point.theta, rest, monitor_);
  }

  // Each optimum once, from the highest, with the start that ended there if one did.
  std::vector<std::pair<const Run*, Start*>> optima() {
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

  void finish() {
    Start* leader = nullptr;
    Reals heights;  // of the short runs that stand for an optimum
    Index finishes = 0;
    for (const auto& [run, start] : optima()) {
      if (!heights.empty() && is_same(heights.back(), height(*run))) continue;
      const bool close = heights.empty() || heights[0] - height(*run) < kWithinReach;
      if (close && finishes < (plan_.brief ? 1 : kMostFinishes) &&
          (leader != nullptr || start != nullptr)) {
        if (!carry(*run, start, leader)) continue;
        ++finishes;
      } else if (length(out_.rivals) < kMostRivals && leader != nullptr) {
        out_.rivals.push_back(*run);
      }
      heights.push_back(height(*run));
    }
  }

  // Runs to the mode, and says whether that was usable. An optimum that only a move had reached
  // counts as one more move of the leading start.
  bool carry(const Run& run, Start* start, Start*& leader) {
    Run end = run_to_mode(run);
    // A run that was cut short may yet have been on its way to an accident.
    if (plan_.prefers_sound && leader != nullptr && end.usable() &&
        height(end) > height(*leader->finish) &&
        explorer_.is_chancier(end.point, leader->finish->point)) {
      end.outcome = Outcome::kSpurious;
    }
    const bool usable = end.usable();
    const bool leads = usable && (leader == nullptr || height(end) > height(*leader->finish));
    if (usable) out_.finished.push_back(end);
    if (start == nullptr && leads) {
      if (!plan_.sampled) end.trace = {height(leader->short_run), height(end)};
      start = leader;
    }
    if (start != nullptr) start->finish = std::move(end);
    if (leads) leader = start;
    return usable;
  }

  Model& model_;
  const SearchSettings& plan_;
  const RunSettings& settings_;
  Monitor& monitor_;
  Explorer explorer_;
  std::vector<Move> points_;  // all the starts that may be made
  Index first_ = 0;
  Index listed_ = 0;  // of the model's own starts
  bool easy_ = false;
  Search out_;
  Reals climbed_;
  double related_height_ = kNotANumber;
};

}  // namespace

const Run* Search::best() const {
  const auto lower = [](const Run& a, const Run& b) { return height(a) < height(b); };
  return finished.empty() ? nullptr : &*std::max_element(finished.begin(), finished.end(), lower);
}

Search search(Model& model, const ModelMaker& make_sample, const SearchSettings& plan,
              const RunSettings& settings, const Workers& workers) {
  return Searcher(model, make_sample, plan, settings, workers).run();
}

}  // namespace emlaplace
