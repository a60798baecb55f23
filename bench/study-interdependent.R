# Interdependent values: the localized regression of Gimenes and Guerre's
# slides, and the errors and coverage of fpa_interdependent(). Name "slides",
# "errors", "coverage" or "several" on the command line to run only that part.

source("bench/common.R")
options(iqauction.threads = 1)
parts <- commandArgs(trailingOnly = TRUE)
wanted <- function(part) length(parts) == 0 || part %in% parts

line <- function(a) a
bell <- function(a) qbeta(a, 2, 2)
designs <- list(
  linear = list(gamma = list(line, line), pi = c(0.5, 0.5)),
  curved = list(
    gamma = list(function(a) expm1(1.5 * a) / 2, function(a) -expm1(-2 * a)),
    pi = c(0.7, 0.2), z = function(n) rlnorm(n, 0, 0.5), intercept = 1
  ),
  bell = list(
    gamma = list(bell, bell), pi = c(0.3, 0.9), intercept = 10,
    z = function(n) sample(3, n, TRUE), type = "procurement"
  ),
  private = list(
    gamma = list(sqrt, function(a) (a + a^2) / 2), pi = c(0, 0), intercept = 1
  )
)
sizes <- c(2000, 8000, 32000)
probs <- 1:9 / 10
draw <- function(design, n) do.call(simulate_interdependent, c(n, design))
truth <- function(design) {
  c(design$gamma[[1]](probs), design$gamma[[2]](probs), design$pi)
}
fit_design <- function(design, data) {
  type <- if (is.null(design$type)) "sale" else design$type
  suppressWarnings(
    fpa_interdependent(bid ~ z, data, ~auction, type = type),
    classes = "iqauction_warning_model"
  )
}
rms <- function(x) sqrt(mean(x^2))
three <- function(x) toString(sprintf("%.3f", x))

# The slides' estimator. `local(z, i)` has bidder i's coefficients of 1, z_1 - z
# and z_2 - z in `bid`, and their derivatives in `slope`, at `levels`.
levels <- 1:49 / 50
points <- asplit(expand.grid(c(0.9, 1.25, 1.6), c(0.9, 1.25, 1.6)), 1)
slides <- function(local) {
  each <- vapply(points, function(z) {
    fits <- lapply(1:2, local, z = z)
    vapply(1:2, function(i) {
      at <- function(x, a) approx(levels, x, a, rule = 2)$y
      own <- fits[[i]]
      rival <- fits[[3 - i]]
      bid <- at(own$bid[1, ], probs)
      tie <- approx(sort(rival$bid[1, ]), levels, bid, rule = 2)$y
      omega <- tie * at(rival$slope[1, ], tie) / at(own$slope[1, ], probs)
      term <- function(k) {
        at(own$bid[k + 1, ], probs) + omega * at(own$slope[k + 1, ], probs)
      }
      cbind(term(i), term(3 - i), tie)
    }, matrix(0, length(probs), 3))
  }, array(0, c(length(probs), 3, 2)))
  gamma <- apply(each[, 1, , ], 1:2, mean)
  pi <- vapply(1:2, function(i) {
    rival <- approx(c(0, probs), c(0, gamma[, 3 - i]), each[, 3, i, ], rule = 2)
    sum(each[, 2, i, ]) / sum(rival$y)
  }, numeric(1))
  c(gamma, pi)
}

sample_local <- function(data) {
  all_z <- matrix(data$z, ncol = 2, byrow = TRUE)
  shrink <- (nrow(all_z) / 2000)^(-1 / 7)
  function(z, i) {
    distance <- sweep(all_z, 2, z)
    kernel <- pmax(1 - (distance / (0.4 * shrink))^2, 0)
    weight <- kernel[, 1] * kernel[, 2]
    near <- weight > 0
    problem <- iqauction:::aqr_problem(
      data$bid[data$identity == i][near], distance[near, ], 2L, 1L,
      weight[near] / mean(weight[near])
    )
    theta <- iqauction:::aqr_path(problem, levels, 0.3 * shrink)$theta
    iqauction:::aqr_coefficients(problem, theta, 0.3 * shrink)
  }
}

# With endless data, a local regression gives the equilibrium's derivatives.
population_local <- function(design) {
  game <- iqauction:::stated_game(design$gamma, design$pi, 0, "sale", 2, NULL)
  function(z, i) {
    coefficients <- function(a) {
      bid <- function(dz) {
        iqauction:::tying_points(
          game, rbind(z + dz), i, a,
          steps = 600L, spacing = 0
        )$bid
      }
      change <- function(dz) (bid(dz) - bid(-dz)) / 0.002
      rbind(bid(0), change(c(0.001, 0)), change(c(0, 0.001)))
    }
    slope <- (coefficients(levels + 0.002) - coefficients(levels - 0.002))
    list(bid = coefficients(levels), slope = slope / 0.004)
  }
}

if (wanted("slides")) {
  set.seed(1)
  publish("interdependent-slides", do.call(rbind, lapply(
    c("linear", "private"), function(name) {
      design <- designs[[name]]
      row <- function(auctions, estimates) {
        table_row(
          design = name, auctions,
          `error of gamma` = rms((estimates - truth(design))[1:18, ]),
          `mean estimates of pi` = three(rowMeans(estimates)[19:20]),
          `true pi` = toString(design$pi)
        )
      }
      rows <- lapply(sizes, function(n) {
        row(
          format(n, big.mark = ","),
          replicate(8, slides(sample_local(draw(design, n))))
        )
      })
      limit <- row("limit", cbind(slides(population_local(design))))
      do.call(rbind, c(rows, list(limit)))
    }
  )), 3)
}

if (wanted("errors")) {
  set.seed(2)
  cases <- expand.grid(n = sizes, name = names(designs))
  publish("interdependent-errors", do.call(rbind, Map(function(name, n) {
    design <- designs[[name]]
    runs <- replicate(25, {
      data <- draw(design, n)
      fit <- fit_design(design, data)
      c(
        coef(fit, probs)$estimate[1:20] - truth(design),
        rms(fitted(fit) - data$pivotal), fit$degree,
        !fit$converged || fit$lack_of_fit$p.value < 1e-4
      )
    })
    table_row(
      design = name, auctions = format(n, big.mark = ","),
      gamma = rms(runs[1:18, ]), pi = rms(runs[19:20, ]), W = rms(runs[21, ]),
      `mean estimates of pi` = three(rowMeans(runs[19:20, ]) + design$pi),
      `median degree` = median(runs[22, ]), warned = sum(runs[23, ])
    )
  }, as.character(cases$name), cases$n)), 3)
}

if (wanted("coverage")) {
  use_two_workers()
  set.seed(3)
  publish("interdependent-coverage", do.call(rbind, lapply(
    names(designs), function(name) {
      design <- designs[[name]]
      study <- monte_carlo(
        function() fit_design(design, draw(design, 2000)), function(fit) {
          suppressWarnings(
            coef(fit, probs, level = 0.95, reps = 199)[1:20, ],
            classes = "iqauction_warning_model"
          )
        }, truth(design), 250
      )
      share <- 100 * study$coverage
      table_row(
        design = name, `gamma, mean` = mean(share[1:18]),
        `gamma, by signal and bidder` = span(share[1:18], "%.0f"),
        pi_12 = share[19], pi_21 = share[20]
      )
    }
  )), 0)
}

# Three or four bidders, and 5,000 auctions.
several <- list(
  linear = list(gamma = rep(list(line), 3), pi = matrix(0.5, 3, 3)),
  uneven = list(
    gamma = c(designs$curved$gamma, bell), z = designs$curved$z, intercept = 10,
    pi = rbind(c(1, 0.6, 0.2), c(0.3, 1, 0.5), c(0, 0.7, 1)),
    type = "procurement"
  ),
  private = list(gamma = c(designs$private$gamma, line), pi = diag(3)),
  `linear, four bidders` = list(
    gamma = rep(list(line), 4), pi = matrix(0.5, 4, 4)
  )
)

if (wanted("several")) {
  set.seed(4)
  publish("interdependent-several", do.call(rbind, lapply(
    names(several), function(name) {
      design <- several[[name]]
      design$bidders <- n <- length(design$gamma)
      slopes <- sapply(design$gamma, function(gamma) gamma(probs))
      truth <- c(slopes, t(design$pi)[diag(n) == 0])
      runs <- parallel::mclapply(sample(1e8, 32 / (n - 2)^2), function(seed) {
        set.seed(seed)
        fit <- fit_design(design, draw(design, 5000))
        table <- suppressWarnings(coef(fit, probs, level = 0.95, reps = 199))
        with(utils::head(table, -1), cbind(
          estimate - truth, conf.low <= truth & truth <= conf.high,
          !fit$converged || fit$lack_of_fit$p.value < 1e-4
        ))
      }, mc.cores = 2)
      runs <- simplify2array(runs)
      own <- seq_along(slopes)
      relative <- tapply(rowMeans(runs[own, 1, ]^2), col(slopes), mean) /
        colMeans(slopes^2)
      table_row(
        design = name,
        `worst gamma, %` = sprintf("%.1f", 100 * max(relative)^0.5),
        `worst pi` = max(apply(runs[-own, 1, ], 1, rms)),
        `gamma covered, %` = round(100 * mean(runs[own, 2, ])),
        `pi covered, %` = round(100 * mean(runs[-own, 2, ])),
        warned = sum(runs[1, 3, ])
      )
    }
  )), 3)
}
