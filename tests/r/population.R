# Eq. 3 of Lehmann et al. 2024 in JAGS, with its vague prior, the closed form of beta, and a shift for each peptide.
# The noise prior is ours: flat in ln sigma. Takes the iterations of each of two chains, half of which are burn-in.
suppressMessages(library(rjags))
iterations <- as.integer(commandArgs(TRUE)[1])
d <- read.delim(file("stdin"))
subject <- as.integer(factor(d$subject))
observation <- as.integer(factor(paste(d$subject, d$peptide)))
times <- sort(unique(d$time_h))
model <- "model {
  for (k in 1:K) {
    theta[k, 1:2] ~ dmnorm(mu, omega_inverse)
    rate[k] <- exp(theta[k, 2])
    for (j in 1:T) {
      beta[k, j] <- exp(theta[k, 1]) * ((1 + rate[k] * chase[j]) * exp(-rate[k] * chase[j])
                                        - (1 + rate[k] * time[j]) * exp(-rate[k] * time[j]))
    }
  }
  for (o in 1:O) { s[o] ~ dnorm(0, 1 / 0.045^2) }
  for (i in 1:N) { ria[i] ~ dnorm(beta[subject[i], slot[i]] - s[observation[i]], w[i] * precision) }
  precision ~ dgamma(1e-12, 1e-12)
  mu ~ dmnorm(c(log(0.1), log(0.1)), 1e-4 * I)
  omega_inverse ~ dwish(0.175 * I, 2)
  omega <- inverse(omega_inverse)
  log_sd_lambda <- log(omega[1, 1]) / 2
  log_sd_k <- log(omega[2, 2]) / 2
  correlation <- omega[1, 2] / sqrt(omega[1, 1] * omega[2, 2])
}"
data <- list(ria = d$ria, w = sqrt(d$heavy) / mean(sqrt(d$heavy)), subject = subject, observation = observation,
             slot = match(d$time_h, times), time = times, chase = pmax(times - 9, 0), T = length(times),
             N = nrow(d), K = max(subject), O = max(observation), I = diag(2))
inits <- lapply(1:2, function(chain) list(theta = matrix(log(0.1), max(subject), 2), precision = 1e4,
                                          .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain))
began <- proc.time()
jags <- jags.model(textConnection(model), data, inits, n.chains = 2, n.adapt = iterations / 2, quiet = TRUE)
draws <- coda.samples(jags, c("mu", "log_sd_lambda", "log_sd_k", "correlation", "theta"), iterations / 2,
                      progress.bar = "none")
seconds <- (proc.time() - began)[["user.self"]]
pooled <- as.matrix(draws)
write.table(data.frame(name = colnames(pooled), mean = colMeans(pooled), sd = apply(pooled, 2, sd),
                       ess = effectiveSize(draws), seconds = seconds), sep = "\t", row.names = FALSE)
