# Simulated procurement with entry, and its true answers. These are worked out
# here by sums over the numbers of bidders, with none of the package's code for
# entry.

cost_law <- function(u) 0.7 + 0.8 * qbeta(u, 2, 3)
ranks <- ppoints(4000)
mean_factor <- exp(0.2^2 / 2)

# A design has the `laws` of its groups, each pair of `potential` bidders in a
# row, the `median` entry costs, the `ceiling` and the `preference`.
entry_designs <- list(
  one = list(
    laws = list(a = cost_law), potential = cbind(3:12, 0), median = 0.04,
    ceiling = 1.5, preference = 0
  ),
  two = list(
    laws = list(a = function(u) 0.06 + cost_law(u), b = cost_law),
    potential = as.matrix(expand.grid(1:4, 2:6)), median = c(0.04, 0.05),
    ceiling = 1.6, preference = 0.1
  )
)

# The payment, the chance of an award and each group's surplus in a mix `n`.
mix_outcomes <- function(design, n, reserve, preference) {
  u <- ranks
  if (sum(n > 0) < 2) {
    size <- sum(n)
    reserve <- min(reserve, if (size < 2) design$ceiling, 10)
    cost <- pmin(design$laws[[which.max(n)]](u), reserve)
    unbeaten <- (1 - u)^(size - 1)
    rise <- diff(c(cost, if (size == 1) reserve else max(cost)))
    surplus <- size * sum(rise * (u + 0.5 / 4000) * unbeaten)
    met <- cost < reserve
    worth <- mean(size * unbeaten * cost * met)
    award <- 1 - (1 - mean(met))^size
    return(c(worth + surplus, award, surplus * (n > 0)))
  }
  curves <- mix_curves(design, n, preference)
  score <- Map(`/`, curves, c(1 + preference, 1))
  each <- sapply(1:2, function(g) {
    below <- findInterval(score[[g]], cummax(score[[3 - g]])) / length(u)
    wins <- n[g] * (1 - u)^(n[g] - 1) * (1 - below)^n[3 - g]
    colMeans(wins * cbind(1, curves[[g]], curves[[g]] - design$laws[[g]](u)))
  })
  each <- each / sum(each[1, ])
  c(sum(each[2, ]), 1, each[3, ])
}

# The bids of each group that is in the mix `n`, at the `ranks`. They are read
# from a large simulated sample, once for each mix.
mix_curves <- local({
  known <- list()
  function(design, n, preference) {
    key <- paste(length(design$laws), n[1], n[2], preference)
    if (is.null(known[[key]])) {
      bids <- simulate_asymmetric(
        4000, c(a = n[[1]], b = n[[2]])[n > 0], design$laws[n > 0],
        "procurement", if (preference > 0 && all(n > 0)) c(a = preference)
      )
      groups <- split(bids, as.character(bids$group))
      known[[key]] <<- lapply(groups, function(x) {
        values <- design$laws[[as.character(x$group[1])]](ranks)
        approx(x$value, x$bid, values, rule = 2, ties = mean)$y
      })
    }
    known[[key]]
  }
})

# The bids in `size` auctions with the mix `n`.
mix_bids <- function(size, n, design) {
  curves <- if (sum(n) > 1) mix_curves(design, n, design$preference)
  do.call(rbind, lapply(which(n > 0), function(g) {
    group <- c("a", "b")[g]
    bid <- design$ceiling
    if (sum(n) > 1) {
      bid <- approx(ranks, curves[[group]], runif(size * n[g]), rule = 2)$y
    }
    data.frame(auction = rep(seq_len(size), n[g]), group, bid)
  }))
}

# Those outcomes for every mix up to the `most`, times the mean factor.
outcome_table <- function(design, most, reserve = Inf,
                          preference = design$preference) {
  table <- array(0, c(most + 1, 4))
  for (i in 0:most[1]) {
    for (j in setdiff(0:most[2], if (i == 0) 0)) {
      table[i + 1, j + 1, ] <- mix_outcomes(
        design, c(i, j), reserve, preference
      ) *
        c(mean_factor, 1, mean_factor, mean_factor)
    }
  }
  table
}

binomial_mean <- function(table, firms, p) {
  chances <- Map(
    function(size, n, p) dbinom(seq_len(size) - 1, n, p), dim(table), firms, p
  )
  sum(outer(chances[[1]], chances[[2]]) * table)
}

# The profit of an entrant of group `g`.
entrant_profit <- function(table, firms, p, g) {
  own <- matrix(table[, , 2 + g], nrow(table))
  own <- if (g == 1) (own / (row(own) - 1))[-1, , drop = FALSE] else
    (own / (col(own) - 1))[, -1, drop = FALSE]
  binomial_mean(own, firms - (1:2 == g), p)
}

# The thresholds of entry, with a row for each row of `potential`.
true_thresholds <- function(design, table, potential, fee = 0) {
  t(apply(potential, 1, function(firms) {
    z <- c(0, 0)
    for (g in rep(which(firms > 0), 20)) {
      z[g] <- uniroot(function(own) {
        entrant_profit(table, firms, pnorm(replace(z, g, own)), g) - fee -
          design$median[g] * mean_factor * exp(0.8 * own)
      }, c(-6, 6), tol = 1e-9)$root
    }
    z
  }))
}

# What the buyer spends, net of fees, and what it pays.
true_spending <- function(design, table, potential, fee = 0) {
  p <- pnorm(true_thresholds(design, table, potential, fee))
  rowMeans(sapply(seq_len(nrow(p)), function(i) {
    mean <- function(j) {
      binomial_mean(matrix(table[, , j], nrow(table)), potential[i, ], p[i, ])
    }
    failure <- design$ceiling * mean_factor * (1 - mean(2))
    c(mean(1) + failure - fee * sum(potential[i, ] * p[i, ]), mean(1))
  }))
}

# So many auctions, less those with no bid. `bids` is as mix_bids(), but takes
# the row of the design's potential bidders in place of the design.
entry_sample <- function(design, z, size, bids = NULL) {
  kind <- sample(nrow(z), size, TRUE)
  firms <- design$potential[kind, ]
  n <- matrix(rbinom(2 * size, firms, pnorm(z[kind, ])), size)
  some <- which(rowSums(n) > 0)
  key <- paste(n[some, 1], n[some, 2], if (!is.null(bids)) kind[some])
  data <- do.call(rbind, lapply(split(some, key), function(own) {
    found <- if (is.null(bids)) {
      mix_bids(length(own), n[own[1], ], design)
    } else {
      bids(length(own), n[own[1], ], kind[own[1]])
    }
    replace(found, "auction", own[found$auction])
  }))
  data$bid <- data$bid * rlnorm(size, 0, 0.2)[data$auction]
  cbind(data, a = firms[data$auction, 1], b = firms[data$auction, 2])
}
