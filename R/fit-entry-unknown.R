# The first step again, for entrants who do not know how many they are.

# The `model` of values, the `errors` of its factor, and the `weakest` bid, if
# each bidder expects its potential rivals to enter as `entry` has it. The fit
# itself gave all auctions one belief, which left out the chance of no rival.
blind_values <- function(fit, entry) {
  sample <- fit$sample
  used <- setdiff(used_rows(sample), sample$copies)
  kind <- entry$kind[match(sample$auction[used], sample$auction[entry$row])]
  firms <- entry$potential[kind]
  z <- entry$z[kind]
  # Auctions with about the same beliefs share a bid function.
  for (fine in c(32, 16, 8, 4, 2)) {
    classes <- unname(split(
      seq_along(used), label_rows(
        list(round(fine * log(firms)), round(fine * z / 2))
      )
    ))
    if (length(classes) <= 40) break
  }
  bids <- with_row_fields(fit, own_bids(sample))
  classes <- Filter(function(x) length(unique(bids$bid[used[x]])) > 1, classes)
  rules <- lapply(classes, function(own) {
    rivals <- round(mean(firms[own])) - 1
    chance <- mean((firms[own] - 1) * stats::pnorm(z[own])) / rivals
    beliefs <- stats::dbinom(0:rivals, rivals, min(chance, 0.999))
    with_fields(fit$curves[[1]]$auction, list(beliefs = beliefs, fewest = 0))
  })
  fit$pools <- list(1L)
  rows <- lapply(classes, function(own) used[own])
  found <- set_models(fit, 1L, bids, rows, rules, TRUE)
  largest <- which.max(lengths(rows))
  model <- found$models[[largest]]
  model[c("set", "best_bid")] <- fit$curves[[1]]$model[c("set", "best_bid")]
  if (!is.null(model$factor)) {
    model$factor$seen <- found$overall
  }
  path <- model_paths(model, rules[[largest]])[[1]]
  rank <- abs(rules[[largest]]$anchor - 0.001)
  list(
    model = model, errors = found$factors[[1]]$errors,
    weakest = interpolate(path$level, path$bid, rank)
  )
}
