// The state of one search, whose stages have a file each.
#pragma once

#include <algorithm>

#include "engine/search.h"

namespace emlaplace {

class Searcher {
 public:
  Searcher(Model& model, const ModelMaker& make_sample, const SearchSettings& plan,
           const RunSettings& settings, const Workers& workers);

  Search run();

  static double height(const Run& run) { return run.usable() ? run.point.objective : -kInfinity; }

 private:
  static constexpr Index kStartBatch = 8;
  static constexpr Index kWantedSupport = 3;
  // An optimum that trails by less than this may yet win, given more steps or all the data.
  static constexpr double kWithinReach = 5;

  static bool is_same(double a, double b) { return std::abs(a - b) < kSameObjective; }

  // The starts, and what they have reached: search.cpp
  void list_starts();
  void list_start(std::uint64_t seed);
  void add_starts(Index count);
  void pass_over_accidents();
  std::vector<Start*> ranked();
  double top() const;
  Index support() const;
  bool has_one_origin() const;
  std::vector<std::pair<const Run*, Start*>> optima();

  // Climbing from them by moves: search_climbs.cpp
  Start* next_to_climb();
  void climb(Start& start);
  Moves moves_from(const Start& start, bool thorough);
  bool is_easy();
  bool is_clear();
  void improve();
  bool is_rugged();
  Index close_optima();
  void try_relatives(Start& best);

  // Going on while the best is in doubt: search_persistence.cpp
  Index wanted_support();
  void shake(Start& start);
  Start* next_route();
  void persist();

  // Carrying the best to their modes: search_finish.cpp
  Run run_to_mode(const Run& short_run);
  void finish();
  bool carry(const Run& run, Start* start, Start*& leader);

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

}  // namespace emlaplace
