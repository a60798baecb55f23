# Whether prices respond to the number of bidders as much as the model says they
# would if values stayed the same. Each counterfactual that changes the number
# of bidders rests on that.

# The `observed` and the `model`'s effect on the price of having the first of
# two `counts` in place of the second, with a `p.value`; and a `table` of the
# mean prices by count. The effects are `relative` if prices are positive. It is
# NULL if the data can't say.
bidder_response <- function(fit) {
  if (!supports(fit, "diagnosis") || has_own_scales(fit$sample) ||
        (has_mixes(fit) && !is_likelihood(fit))) {
    return(NULL)
  }
  auctions <- priced_auctions(fit)
  mixes <- if (length(auctions$row) >= least_auctions) {
    auction_mix_list(fit, auctions)
  }
  weight <- count_contrast(fit, auctions, mixes)
  if (is.null(weight)) {
    return(NULL)
  }
  price <- own_record(fit, auctions)
  price <- price$amount[price$place == 1]
  # Wild prices count for only so much, in the data as in the model.
  bounds <- stats::quantile(price, c(0.05, 0.95), names = FALSE)
  bounds <- bounds + c(-3, 3) * diff(bounds)
  price <- clamp(price, bounds)
  model <- numeric(length(price))
  model[unlist(lapply(mixes, `[[`, "which"))] <- rep(
    mix_prices(fit, mixes, auctions, bounds),
    lengths(lapply(mixes, `[[`, "which"))
  )
  response_test(fit, auctions, weight, price, model)
}

# The sound auctions whose price is on record, in mixes that have a few of them.
priced_auctions <- function(fit) {
  auctions <- sound_auctions(fit)
  priced <- has_price(fit, auctions)
  label <- label_rows(list(cell_sets(fit)[auctions$cell], auctions$bidders))
  common <- tabulate(label[priced], max(label))[label] >= 5
  kept_auctions(auctions, priced & common)
}

# Prices fall about as this does in the number of `bidders`.
scarcity <- function(bidders) {
  1 / sqrt(bidders)
}

# The part of each auction's scarcity that its covariates do not explain. An
# error in their slopes then has no effect on a sum with these weights.
count_contrast <- function(fit, auctions, mixes) {
  by <- cell_sets(fit)[auctions$cell]
  if (length(mixes) < 2 || first_varying(auctions$bidders, by) == 0) {
    return(NULL)
  }
  record <- fit$sample$homogenization
  own <- scarcity(auctions$bidders)
  own <- own - stats::ave(own, by)
  if (is.null(record)) {
    return(own)
  }
  design <- own_design(record)
  design <- take_rows(design, match(auctions$row, used_rows(fit$sample)))
  problem <- partialled_design(design, design_columns(record), by)
  left <- least_squares(problem, own)$residuals
  if (sum(left^2) > sum(own^2) / 100) left
}

# The model's mean price in each of the `mixes` if all had the same values, up
# to a constant in each `by` group. Prices are held within `bounds`.
mix_prices <- function(fit, mixes, auctions, bounds) {
  UseMethod("mix_prices", fit$assumptions)
}

#' @export
mix_prices.groups <- function(fit, mixes, auctions, bounds) {
  vapply(mixes, function(mix) {
    poll()
    curves <- lapply(fit$curves[mix$cells], function(curve) {
      curve$model <- with_fewer_nodes(any_mix_model(curve$model))
      curve
    })
    mean_price(bid_law(fit, mix$cells, curves), NULL, bounds)
  }, 1)
}

# Each step between two counts is the mean of what the values of either imply.
#' @export
mix_prices.symmetric <- function(fit, mixes, auctions, bounds) {
  reserve <- homogenized_reserves(auctions, fit$sample)
  sets <- split(seq_along(mixes), vapply(mixes, `[[`, 1L, "by"))
  prices <- lapply(sets, function(set) {
    counts <- vapply(mixes[set], `[[`, 1, "count")
    size <- vapply(mixes[set], `[[`, 1, "auctions")
    each <- vapply(seq_along(set), function(i) {
      poll()
      law <- bid_law(fit, mixes[[set[i]]]$cells)
      own <- sort(reserve[mixes[[set[i]]]$which])
      diff(vapply(counts[clamp(i + -1:1, c(1, length(set)))], function(count) {
        mean_price(with_law_bidders(law, count), own, bounds)
      }, 1))
    }, numeric(2))
    step <- (each[1, ] * size)[-1] + utils::head(each[2, ] * size, -1)
    cumsum(c(0, step / (2 * midpoints(size))))
  })
  unlist(prices)[order(unlist(sets))]
}

# On the scale of the formula, over auctions with any of these `reserves`.
mean_price <- function(law, reserves, bounds) {
  probs <- even_points(law, 2584, more = 2)
  extra <- probs[, ncol(probs) - 0:1]
  node <- 1 + findInterval(extra[, 1], utils::head(cumsum(law$weight), -1))
  reserve <- reserves[ceiling(extra[, 2] * length(reserves))]
  price <- on_formula_scale(law_prices(law, probs, node, reserve), law$logged)
  mean(clamp(price, bounds), na.rm = TRUE)
}

# bidder_response() from each auction's `weight`, `price` and `model` price.
response_test <- function(fit, auctions, weight, price, model) {
  by <- cell_sets(fit)[auctions$cell]
  centred <- function(x) x - stats::ave(x, by)
  sums <- c(observed = sum(weight * price), model = sum(weight * model))
  if (!isTRUE(sums[["model"]] != 0)) {
    return(NULL)
  }
  noise <- weight * centred(price - sums[[1]] / sums[[2]] * model)
  # The model's own effect has an error, of about this share of it.
  error <- 2 / sqrt(length(price)) * sums[["model"]]
  z <- -diff(sums) / sqrt(sum(noise^2) + error^2)
  bidders <- auctions$bidders
  counts <- stats::quantile(bidders, c(0.1, 0.75), names = FALSE, type = 1)
  counts <- if (counts[1] == counts[2]) range(bidders) else counts
  effect <- sums / sum(weight^2) * -diff(scarcity(counts))
  logged <- fit$sample$logged
  relative <- logged || all(price > 0)
  if (relative) {
    base <- mean(price[bidders == counts[2]])
    effect <- if (logged) expm1(effect) else effect / base
  }
  c(as.list(effect), list(
    p.value = 2 * stats::pnorm(-abs(z[[1]])), counts = counts,
    relative = relative,
    table = mean_table(bidders, centred(price), centred(model))
  ))
}

# The means of `observed` and `model` at each value of `x`.
mean_table <- function(x, observed, model) {
  sums <- rowsum(cbind(1, observed, model), x)
  data.frame(
    x = sort(unique(x)), observed = sums[, 2] / sums[, 1],
    model = sums[, 3] / sums[, 1], row.names = NULL
  )
}

response_finding <- function(response, fit) {
  effect <- c(response$model, response$observed)
  size <- signif(abs(effect), 2)
  size <- if (response$relative) percent(size) else amount(size, 2)
  size <- paste(size, ifelse(effect > 0, "higher", "lower"))
  weaker <- response$observed / response$model < 1
  paste0(
    "The model says that the price is ", size[1], " with ", response$counts[1],
    " bidders than with ", response$counts[2], ", but in the data it is ",
    size[2], ". So counterfactuals that change the number of bidders may ",
    if (weaker) "overstate" else "understate", " its effect. Add any ",
    "covariate that draws bidders",
    if (weaker && may_hide_rivals(fit)) ", or try `rivals = \"unknown\"`", "."
  )
}

may_hide_rivals <- function(fit) {
  takes_argument(fit, "rivals") && fit$assumptions$observed != "winning" &&
    all(c("symmetric", "known", "none") %in% fit$assumptions)
}

# What a counterfactual that changes the number of bidders should say.
response_note <- function(fit) {
  response <- bidder_response(fit)
  if (isTRUE(response$p.value < 0.01)) {
    paste(response_finding(response, fit), "See `diagnose()`.")
  }
}
