# The simulation benchmark in plain vectorised base R. Prints the seconds of the computation alone.
strata <- read.csv(commandArgs(trailingOnly = TRUE)[1])
days <- c(mild = 7, moderate = 10, severe = 12, critical = 14, post_acute = 28)
weights <- rbind(c(0.006, 0.002, 0.012), c(0.051, 0.032, 0.074), c(0.133, 0.088, 0.190),
                 c(0.655, 0.579, 0.727), c(0.219, 0.148, 0.308))
n <- 100000
set.seed(1)

began <- proc.time()[["elapsed"]]
beta_draws <- function(w) {
  miss <- function(size) sum((qbeta(c(0.025, 0.975), w[1] * size, (1 - w[1]) * size) - w[2:3])^2)
  size <- optimize(miss, c(10, 10000))$minimum
  rbeta(n, w[1] * size, (1 - w[1]) * size)
}
per_case <- apply(weights, 1, beta_draws) * sapply(days, function(d) rgamma(n, 25, 25 / d)) / 365.25
yld <- per_case %*% t(as.matrix(strata[names(days)]))
yll <- matrix(rpois(n * nrow(strata), rep(strata$deaths, each = n)), n) * rep(strata$life_expectancy, each = n)
summarise <- function(draws) {
  draws <- cbind(draws, rowSums(draws))
  rbind(colMeans(draws), apply(draws, 2, quantile, c(0.025, 0.975)))
}
results <- lapply(list(yll = yll, yld = yld, daly = yll + yld), summarise)
stopifnot(abs(results$yld[1, nrow(strata) + 1] / 2357.6 - 1) < 0.01)
cat(proc.time()[["elapsed"]] - began, "\n")
