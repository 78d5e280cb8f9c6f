# The QNB procedure as Lehmann et al. 2024 describe it: RADAU5, BFGS, two passes, and a balanced bootstrap.
library(deSolve)
library(boot)
resamples <- as.integer(commandArgs(TRUE)[1])
points <- read.delim(file("stdin"))

beta_at <- function(times, lambda, k_c) {
  change <- function(t, y, p) list(c((lambda * (t <= 9) - y[1]) * k_c, (y[1] - y[2]) * k_c))
  grid <- sort(unique(c(0, times)))
  radau(c(0, 0), grid, change, NULL)[match(times, grid), 3]
}

fit <- function(d, start) {
  weight <- sqrt(d$heavy) / mean(sqrt(d$heavy))
  squares <- function(p) {
    if (max(abs(p[1:2])) > 10) return(1e10)  # a wild trial step, on which the solver would give up
    sum(weight * (d$ria - beta_at(d$time_h, exp(p[1]), exp(p[2])) + p[3])^2)
  }
  optim(start, squares, method = "BFGS", control = list(parscale = c(1, 1, 0.01), fnscale = 0.01))$par
}

one_protein <- function(d) {
  began <- Sys.time()
  d <- d[d$time_h > 0, ]
  first <- fit(d, c(log(0.1), log(0.1), 0))
  beta <- beta_at(d$time_h, exp(first[1]), exp(first[2]))
  d <- d[abs(d$ria - beta + first[3]) <= max(beta) / 2, ]
  best <- fit(d, first)
  draws <- boot(d, function(d, rows) fit(d[rows, ], best), R = resamples, sim = "balanced")$t
  ends <- exp(quantile(draws[, 2], c(0.025, 0.975), names = FALSE))
  data.frame(protein = d$protein[1], k_c_per_h = exp(best[2]), lambda = exp(best[1]), k_c_per_h_lower = ends[1],
             k_c_per_h_upper = ends[2], seconds = as.numeric(Sys.time() - began, units = "secs"))
}

set.seed(1)
write.table(do.call(rbind, lapply(split(points, points$protein), one_protein)), sep = "\t", row.names = FALSE)
