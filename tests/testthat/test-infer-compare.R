# Six groups with made-up influences at `levels`. Three share one regression and
# two another. `covariance` is that of all estimates, group by group.
made_up_set <- function(levels) {
  model <- c(1, 2, 1, 3, 2, 1)
  groups <- lapply(1:6, function(g) {
    list(
      cell = g, logged = g > 0, shift = g / 1e4, n = 10 * g,
      pilot = list(share = 1:9 / 10), lever = rbind(rnorm(4) / 4),
      estimate = 1000 + rnorm(levels) / 3, extra = runif(levels) / 100,
      bins = matrix(rnorm(10 * levels), 10) + rnorm(10),
      on_shift = runif(levels)
    )
  })
  block <- function(a, b) {
    own <- crossprod(a$bins) / 10 / a$n + diag(a$extra)
    shared <- sum(a$lever * b$lever) * a$on_shift %o% b$on_shift
    exp(a$shift + b$shift) * (
      (a$cell == b$cell) * own + (model[a$cell] == model[b$cell]) * shared
    )
  }
  list(
    set = stack_cells(groups, identity, list(model = model)),
    estimate = unlist(lapply(groups, function(x) x$estimate * exp(x$shift))),
    covariance = do.call(rbind, lapply(groups, function(a) {
      do.call(cbind, lapply(groups, block, a = a))
    }))
  )
}

# For equal `mix %*% estimate` in all groups.
dense_wald <- function(case, mix) {
  contrast <- kronecker(diff(diag(6)), mix)
  difference <- contrast %*% case$estimate
  covariance <- contrast %*% case$covariance %*% t(contrast)
  sum(difference * solve(covariance, difference))
}

test_that("Wald statistics are those of the whole covariance matrix", {
  withr::local_seed(1)
  case <- made_up_set(4)
  expect_equal(
    wald_tests(list(case$set), 1:4 / 5)$statistic,
    vapply(1:4, function(l) dense_wald(case, t(diag(4)[, l])), 1)
  )
  for (crra in c(-3, 0.4, 1)) {
    mix <- kronecker(t(c(crra, 1 - crra)), diag(2))
    expect_equal(crra_misfit(case$set, crra), dense_wald(case, mix))
  }
})

test_that("the sup test is that of the whole covariance matrix", {
  withr::local_seed(2)
  case <- made_up_set(3)
  weight <- proportions(matrix(1 / diag(case$covariance), 3), 1)
  same <- outer(c(row(weight)), c(row(weight)), "==")
  contrast <- diag(18) - same * rep(weight, each = 18)
  covariance <- contrast %*% case$covariance %*% t(contrast)
  result <- cell_contrasts(case$set)
  expect_equal(
    c(t(result$z)), drop(contrast %*% case$estimate) / sqrt(diag(covariance))
  )
  errors <- contrast %*% t(chol(case$covariance)) %*% matrix(rnorm(18e4), 18)
  plain <- apply(abs(errors) / sqrt(diag(covariance)), 2, max)
  expect_gt(ks.test(result$maxima, plain)$p.value, 0.001)
  withr::local_options(iqauction.threads = 1)
  expect_identical(cell_contrasts(case$set), result)
})

test_that("clustered variances are those of the auctions' sums", {
  withr::local_seed(3)
  noise <- list(n = 60, bin = sample(8L, 60, TRUE), unit = rep(1:20, each = 3))
  cells <- matrix(rnorm(16), 8)
  sums <- rowsum(cells[noise$bin, ], noise$unit)
  expect_equal(
    crossprod(cells, pair_product(noise, cells)), 20 * cov(sums) / 60^2
  )
})

test_that("random signs give the distribution over all signs", {
  withr::local_seed(4)
  effects <- matrix(rnorm(30), 10)
  signs <- as.matrix(expand.grid(rep(list(c(-1, 1)), 10)))
  exact <- apply(abs(t(signs %*% effects)) / sqrt(colSums(effects^2)), 2, max)
  at <- seq(0.5, 2.5, by = 0.25)
  expect_lt(max(abs(ecdf(flipped_maxima(effects))(at) - ecdf(exact)(at))), 0.02)
})

test_that("the limit on levels depends on the groups", {
  expect_error(test_equal_values(highway_fit(), 1:600 / 601), "limit is 577")
})
