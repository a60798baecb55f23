# The equilibrium likelihood for bidders of several groups.

most_groups <- 10

check_group_arguments <- function(group, preference, call) {
  refuse_if(is.null(group) && !is.null(preference), call,
    "A {.arg preference} needs {.arg group}, as in {.code group = ~size}."
  )
  partial <- isTRUE(call$observed %in% c("winning", "best"))
  refuse_if(!is.null(group) && partial, call,
    "{.arg group} needs all bids, and not
     {.code observed = \"{call$observed}\"}."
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

# Adds the preference of a fit with groups, and a pool of all mixes for each
# group.
with_groups <- function(fit, preference, call) {
  keys <- fit$sample$keys
  check_limit(length(group_names(fit)), most_groups, "values of `group`", call)
  check_limit(max(keys$bidders), max_mix_size, "bidders in an auction", call)
  refuse_if(has_own_scales(fit$sample), call,
    "With {.arg group}, one regression must homogenize all auctions. Use
     {.code homogenize = \"pooled\"}."
  )
  fit <- with_preference(fit, preference, call)
  fit$pools <- key_sets(keys, rival_keys(fit))
  fit$representatives <- largest_of_pools(fit)
  fit
}

# The keys of each of those pools.
group_keys <- function(fit) {
  keys <- take_rows(fit$sample$keys, fit$representatives)
  keys[!names(keys) %in% rival_keys(fit)]
}

# The core's Mix for the cell `g`.
likelihood_mix <- function(fit, g) {
  given <- group_preferences(fit$preference, group_names(fit), NULL)
  list(
    count = as.double(fit$sample$mixes$counts[fit$sample$keys$mix[g], ]),
    score_multiplier = score_multipliers(given, fit$type), crra = fit$crra
  )
}

# factor_models() for the cells `set`, of which those in one mix are
# fitted as one.
mix_models <- function(fit, set, bids, rows, rules, robust) {
  group <- group_numbers(fit)[set]
  mix_id <- cell_mixes(fit$sample)[set]
  mix_id <- match(mix_id, unique(mix_id))
  cells <- lapply(unname(split(seq_along(set), mix_id)), function(own) {
    c(rival_cell(fit, bids, unlist(rows[own]), rules[[own[1]]]), list(
      mix = likelihood_mix(fit, set[own[1]]),
      group = rep(group[own], lengths(rows[own]))
    ))
  })
  found <- factor_models(fit, cells, robust)
  found$models <- Map(function(mix_id, group, auction) {
    model <- c(found$models[[mix_id]], cells[[mix_id]]["mix"], group = group)
    model$factor$overall <- found$overall
    model$converged <- model$converged &&
      model_paths(model, auction)[[1]]$solved
    model
  }, mix_id, group, rules)
  found
}
