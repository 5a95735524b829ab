// Two Gaussians under the default prior of em_sample(), with the hidden states summed out: as a
// mixture, or as a chain that starts from its stationary law.
data {
  int<lower=1> n;
  vector[n] y;
  int<lower=0, upper=1> serial;
  real centre;
  real<lower=0> spread;
}
parameters {
  // A weight, or the chances of leaving each state.
  vector<lower=0, upper=1>[1 + serial] p;
  ordered[2] mu;
  vector<lower=0>[2] squares;
  real<lower=0> scale;
}
model {
  vector[2] sigma = sqrt(squares);
  mu ~ normal(centre, 3 * spread);
  scale ~ gamma(0.2, 0.4 / square(spread));
  squares ~ inv_gamma(2, scale);
  if (serial) {
    // The scaled forward recursion, which is faster than that in logarithms.
    vector[n] first = exp(-0.5 * square((y - mu[1]) / sigma[1])) / sigma[1];
    vector[n] second = exp(-0.5 * square((y - mu[2]) / sigma[2])) / sigma[2];
    vector[n] totals;
    real before = p[2] / sum(p);
    real memory = 1 - sum(p);
    for (t in 1:n) {
      real own = before * first[t];
      totals[t] = own + (1 - before) * second[t];
      before = p[2] + memory * own / totals[t];
    }
    target += sum(log(totals));
  } else {
    for (t in 1:n) {
      target += log_mix(p[1], normal_lpdf(y[t] | mu[1], sigma[1]), normal_lpdf(y[t] | mu[2], sigma[2]));
    }
  }
}
