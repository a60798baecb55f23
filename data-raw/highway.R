# Makes data/highway.rda. Run it from the package's root:
#
#   Rscript data-raw/highway.R
#
# R/data-highway.R states this design, and tests/testthat/test-data-highway.R
# checks the data against it. Change the three together.

pkgload::load_all(quiet = TRUE)
set.seed(2018, "Mersenne-Twister", "Inversion", "Rejection")

n_projects <- 1200
size <- rnorm(n_projects)
estimate <- round(600 * exp(0.7 * size), 1)
days <- as.integer(round(60 * exp(0.35 * size + 0.3 * rnorm(n_projects))))

# The index is standard normal, so the cuts give each count its expected share.
interest <- 0.25 * size + sqrt(1 - 0.25^2) * rnorm(n_projects)
shares <- c(0.18, 0.25, 0.22, 0.16, 0.11, 0.08)
bidders <- 2L + findInterval(interest, qnorm(cumsum(shares)[1:5]))

kinds <- c("paving", "bridge", "drainage")
work <- factor(sample(kinds, n_projects, TRUE, c(0.5, 0.2, 0.3)), kinds)

# A truncated exponential is right-skewed, yet its density stays away from zero,
# as the estimators' theory requires.
draw_quantile <- function(u) 350 - 275 * log(1 - u * (1 - exp(-2)))
draws <- simulate_auctions(n_projects, bidders, draw_quantile, "procurement")

# Scaling every cost in a project scales its equilibrium bids alike.
project <- draws$auction
multiplier <- ((estimate / 600)^0.9 * (days / 60)^0.1)[project]
highway <- data.frame(
  project = project,
  bidders = draws$bidders,
  bid = multiplier * draws$bid,
  estimate = estimate[project],
  days = days[project],
  work = work[project],
  cost = multiplier * draws$value
)

save(highway, file = "data/highway.rda", compress = "xz")
