# The markets of a scenario in which firms choose whether to enter; see
# fit-entry-market.R.

# For each of the `populations`, a market for each of the signed
# `rules$reserves` with room for the `most` potential bidders. It is NULL if an
# equilibrium of bids was not found. `rules` is a lineup.
entry_markets <- function(rules, populations, entry, sign, most,
                          nudged = FALSE) {
  lone <- sign * entry$lone
  if (entry$selection > 0) {
    return(lapply(populations, function(population) {
      poll()
      ranks <- exp(population$levels)
      values <- matrix(population$values, length(ranks))
      values <- interpolate_rows(ranks, values, entry$ranks)
      lapply(rules$reserves, function(reserve) {
        selection_market(
          values, population, reserve, lone, entry$selection, most
        )
      })
    }))
  }
  knots <- lapply(most, count_knots, if (length(most) > 1) 4 else 8)
  mixes <- unname(as.matrix(expand.grid(knots)))
  lineups <- lapply(seq_len(nrow(mixes))[-1], function(i) {
    own <- with_fields(rules, list(count = as.double(mixes[i, ])))
    if (sum(own$count) == 1) {
      own$reserves <- pmax(own$reserves, lone)
      own$score_multiplier[] <- 1
    }
    own
  })
  raw <- cpp_games(populations, lineups, numeric(), thread_count(NULL), nudged)
  size <- c(2 + 3 * length(most), length(rules$reserves), length(lineups))
  filling <- Reduce(`%x%`, rev(Map(count_filling, knots, most)))
  lapply(seq_along(populations), function(p) {
    own <- array(raw$answers[, p], size)
    lapply(seq_len(size[2]), function(r) {
      table <- filling[, -1, drop = FALSE] %*% t(
        matrix(own[-1, r, ], size[1] - 1)
      )
      if (!anyNA(table)) list(table = c(table), most = most, selected = FALSE)
    })
  })
}

# The numbers of bidders that are solved for, up to the `most`: all up to
# `dense`, and then some at even steps of their logs.
count_knots <- function(most, dense) {
  if (most <= dense + 4) {
    return(0:most)
  }
  unique(c(0:dense, round(dense * (most / dense)^(1:4 / 4))))
}

# The weight of each of those `knots` in every count, by splines in its log.
count_filling <- function(knots, most) {
  filling <- outer(0:most, knots, `==`) + 0
  gaps <- which(rowSums(filling) == 0)
  used <- which(knots > 1)
  for (j in used[length(gaps) > 0]) {
    filling[gaps, j] <- stats::splinefun(
      log(knots[used]), used == j
    )(log(gaps - 1))
  }
  filling
}

# For each of the `populations`, a list of markets for each of a scenario's
# lineups. Those that differ in their fee alone share theirs.
scenario_markets <- function(scenario, populations, nudged = FALSE) {
  entry <- scenario$entry
  rules <- lapply(scenario$lineups, function(x) x[names(x) != "fee"])
  same <- vapply(rules, function(own) {
    max(which(vapply(rules, identical, NA, own)))
  }, 1L)
  most <- pmax(
    apply(scenario$potential$asked, 2, max), apply(entry$potential, 2, max)
  )
  most <- pmax(most, apply(scenario$potential$observed, 2, max))
  each <- lapply(seq_along(rules), function(i) {
    if (same[i] == i) {
      entry_markets(rules[[i]], populations, entry, scenario$sign, most, nudged)
    }
  })
  lapply(seq_along(populations), function(p) lapply(each[same], `[[`, p))
}
