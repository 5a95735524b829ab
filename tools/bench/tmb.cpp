// The negative log-likelihood of a Gaussian chain, by the scaled forward algorithm.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(y);
  DATA_VECTOR(initial);
  PARAMETER_VECTOR(mean);
  PARAMETER_VECTOR(log_sd);
  PARAMETER_VECTOR(odds);
  const int k = mean.size();
  matrix<Type> moves(k, k);
  for (int i = 0, next = 0; i < k; ++i) {
    for (int j = 0; j < k; ++j) moves(i, j) = i == j ? Type(1) : exp(odds(next++));
    moves.row(i) /= moves.row(i).sum();
  }
  const vector<Type> sd = exp(log_sd);
  matrix<Type> alpha = initial.matrix().transpose();
  Type total = 0;
  for (int t = 0; t < y.size(); ++t) {
    for (int j = 0; j < k; ++j) alpha(0, j) *= dnorm(y(t), mean(j), sd(j));
    const Type mass = alpha.sum();
    total -= log(mass);
    alpha = (alpha / mass * moves).eval();
  }
  return total;
}
