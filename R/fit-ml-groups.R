# The equilibrium likelihood for bidders of several kinds.

most_kinds <- 10

check_kinds <- function(group, preference, call) {
  refuse_if(is.null(group) && !is.null(preference), call,
    "A {.arg preference} needs {.arg group}, as in {.code group = ~size}."
  )
  refuse_if(!is.null(group) && identical(call$observed, "winning"), call,
    "{.arg group} needs all bids, and not {.code observed = \"winning\"}."
  )
  refuse_if(!is.null(group) && !is.null(call$reserve), call,
    "{.arg group} can't be combined with a {.arg reserve}, which hides how
     many of each kind might have bid."
  )
  refuse_if(!is.null(group) && !is.null(call$bidders), call,
    "With {.arg group}, the bidders of each kind are counted from the rows.
     Drop {.arg bidders}."
  )
}

# Adds the preference of a fit with groups, and a pool of all mixes for each kind.
with_kinds <- function(fit, preference, call) {
  keys <- fit$sample$keys
  check_limit(length(kind_names(fit)), most_kinds, "values of `group`", call)
  check_limit(max(keys$bidders), max_mix_size, "bidders in an auction", call)
  refuse_if(identical(fit$sample$homogenization$scheme, "by_bidders"), call,
    "With {.arg group}, all mixes share one scale. Use
     {.code homogenize = \"pooled\"}."
  )
  fit <- with_preference(fit, preference, call)
  fit$pools <- key_sets(keys, rival_keys(fit))
  fit$leaders <- largest_of_pools(fit)
  fit
}

# The keys of each of those pools.
kind_keys <- function(fit) {
  keys <- take_rows(fit$sample$keys, fit$leaders)
  keys[!names(keys) %in% rival_keys(fit)]
}

# The core's Mix for the group of bids `g`.
likelihood_mix <- function(fit, g) {
  given <- group_preferences(fit$preference, kind_names(fit), NULL)
  list(
    count = as.double(fit$sample$mixes$counts[fit$sample$keys$mix[g], ]),
    factor = score_factors(given, fit$type), crra = fit$crra
  )
}

# factor_models() for the groups of bids `set`, of which those in one mix are
# fitted as one.
mix_models <- function(fit, set, bids, rows, rules, robust) {
  kind <- kind_numbers(fit)[set]
  market <- sample_markets(fit$sample)[set]
  market <- match(market, unique(market))
  groups <- lapply(unname(split(seq_along(set), market)), function(own) {
    c(rival_group(fit, bids, unlist(rows[own]), rules[[own[1]]]), list(
      mix = likelihood_mix(fit, set[own[1]]),
      kind = rep(kind[own], lengths(rows[own]))
    ))
  })
  found <- factor_models(fit, groups, robust)
  found$models <- Map(function(market, kind, auction) {
    model <- c(found$models[[market]], groups[[market]]["mix"], kind = kind)
    model$factor$overall <- found$overall
    model$converged <- model$converged &&
      model_paths(model, auction)[[1]]$solved
    model
  }, market, kind, rules)
  found
}
