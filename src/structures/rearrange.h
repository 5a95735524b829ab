// Other ways to share the rows among the components, near the way in which a fit shares them.
#pragma once

#include "math/random.h"
#include "structures/partition.h"

namespace emlaplace {

class Rearranger {
 public:
  // Ways to cut a component's rows in two.
  enum class Cut { kMainAxis, kTwoCentres, kColumn, kCore, kFewRows, kTime };

  // From a structure at its parameters. The spec must outlive this.
  Rearranger(const PartitionSpec& spec, Structure& structure);
  // From probabilities alone, in k columns.
  Rearranger(const PartitionSpec& spec, Reals shares);

  // By component: its rows, and the log-likelihood that would be lost without it.
  const Reals& sizes() const { return sizes_; }
  const Reals& losses() const { return losses_; }
  // The least, over the components, of the mean probability with which each holds its rows.
  double clarity() const;
  // How much less likely than the average row the others find each one's rows, in logarithms.
  Reals remoteness() const;
  // What each would gain by a cut along its main axis, were it Gaussian.
  Reals split_gains() const;

  // Each of these refers to this object. A component that is `freed` first gives up its rows: each
  // to its next best component, or with `merge` all to one.
  Labels unchanged() const;
  Labels reordered(Labels labels, const std::vector<Index>& from) const;
  Labels split(Index freed, bool merge, Index whole, Cut cut, Random& random) const;
  // The component takes the rows that fit worst; or with `near`, those nearest to one of them.
  Labels to_worst(Index freed, Index count, bool near, Random& random) const;
  // It takes the run of rows that fits most unlike the rest: better (1) or worse (-1).
  Labels to_stretch(Index freed, Index width, double side) const;
  // It takes the rows of the cell, in a grid of this width, that is most crowded beyond the fit.
  Labels to_crowd(Index freed, double width, Random& random) const;
  // It keeps only the share of its rows that it fits best.
  Labels to_core(Index component, double share) const;

  // Random changes, in shakes.cpp. A region is the rows to one side in some column, a stretch of a
  // series, or some whole sequences.

  // Within a region two components change places, or one takes the other's rows.
  Labels exchanged(Random& random) const;
  // Only a region or a random sample counts, so that the next fit can stray.
  Labels thinned(Random& random) const;
  // Some of the rows go to random components.
  Labels scrambled(Random& random) const;
  // In a mixture of chains: some sequences go to another class, or found it anew.
  Labels regrouped(Random& random) const;

 private:
  using Members = std::vector<Index>;

  Members region(Random& random) const;
  Members beyond_cut(const double* column, Random& random) const;
  Members some_sequences(Random& random) const;
  // The component of a class that best explains a row's responses.
  Index best_in_class(Index row, Index label) const;
  Labels settled() const;

  void summarise();
  double weight(Index t) const { return spec_.weights != nullptr ? spec_.weights[t] : 1; }
  Labels without(Index freed, bool merge) const;
  Members members(const Labels& labels, Index component) const;
  Labels give(Labels labels, const Members& rows, Index component) const;
  // The first of some rows in the order of their keys.
  static Members lowest(Members rows, const Reals& keys, Index count);
  Reals along_main_axis(const Members& rows) const;
  Reals between_two_centres(const Members& rows, Random& random) const;
  Reals time_in_visit(const Members& rows) const;
  // The rows below the threshold that leaves least variance in the keys, and the gain from it.
  Members best_cut(const Members& rows, const Reals& keys, double* gain = nullptr) const;

  const PartitionSpec& spec_;
  Index rows_;
  Index k_;
  Reals shares_;
  Reals logs_;
  Reals log_density_;
  Members first_;
  Members second_;
  Reals sizes_;
  Reals losses_;
};

}  // namespace emlaplace
