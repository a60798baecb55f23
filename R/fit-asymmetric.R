#' Asymmetric bidders, bid preferences and affiliated values
#'
#' Recovers private values (costs, in procurement) when bidders are of different
#' kinds, such as small and large firms, or when their values are affiliated.
#' Each kind of bidder is called a *group*, and the numbers of each kind in an
#' auction are its *mix*. As in [fpa_iq()], a higher bid never gets a lower
#' value, and with independent values no bandwidth is needed.
#'
#' If a bid \eqn{b} beats the highest rival bid with the probability \eqn{H(b)},
#' the value behind it is \eqn{b + H(b) / H'(b)}. That is the slope of the
#' expected payment \eqn{b H(b)}, plotted against \eqn{H(b)}. The estimate is
#' the slope of the greatest convex function that lies below the sample version
#' of that plot. With independent values, \eqn{H} is the product of the
#' empirical distribution functions of the rivals' bids.
#'
#' A bid outside the range of its rivals' bids says little about its markup. Its
#' estimated value can then be the bid itself, and the printout says if there
#' are many such bids.
#'
#' @section Mixes:
#' Bidders know the groups of their rivals, so each mix is fitted separately.
#' Results have the columns `mix`, such as `"2 large + 1 small"`, and `group`.
#' An auction's mix counts all its rows, before any is left out. If a mix has no
#' usable bid from one of its groups, all its auctions are left out, with a
#' message.
#'
#' [pool_bidders()] gives each group one distribution for all mixes. Intervals
#' come from resampling auctions. [counterfactual()] gives the effects of other
#' preferences, mixes, mergers and reserves, unless values are affiliated. If
#' many mixes have few auctions, or there is unobserved heterogeneity, use
#' [fpa_ml()] with `group`.
#'
#' @section Affiliation:
#' If values are affiliated, a bidder with a high value expects its rivals'
#' values to be high too. With `affiliated = TRUE`, the ratio \eqn{H / H'} is
#' therefore estimated conditional on the bidder's own bid (Li, Perrigne and
#' Vuong 2002). That needs all the bids of each auction, and a bandwidth for the
#' bidder's own bid. The default bandwidth narrows as the sample and the
#' dependence grow.
#'
#' Compared with independence, strong bidders get smaller markups and weak
#' bidders larger ones. All estimates are noisier, most of all for weak bidders
#' with many rivals. To reduce their bias, intervals are centred on a fit with
#' 0.6 times the bandwidth.
#'
#' [test_independence()] says whether rival bids are correlated. They also are
#' if all bidders see something about the auction that the covariates miss. That
#' is unobserved heterogeneity and not affiliation, and calls for [fpa_ml()].
#'
#' @inheritParams fpa_iq
#' @param group A one-sided formula for the column that gives each bidder's
#'   kind, such as `~size`, or a vector with an entry per bid (per column, for a
#'   matrix). Text or labels read best in the names of mixes. `NULL` means
#'   symmetric bidders, and needs `affiliated = TRUE`.
#' @param homogenize `"pooled"` or `"by_bidders"`; see [fpa_iq()]. Each group in
#'   each mix has its own intercept.
#' @param preference A named number, such as `c(small = 0.05)`, or `NULL`. That
#'   group wins when its bid is within this share of the best other one: in
#'   procurement, when it is under 1.05 times that. The winner's own bid is the
#'   price. If the groups are `FALSE` and `TRUE`, or 0 and 1, a plain number
#'   favours the second. It needs positive bids, and `log(bid)` with covariates.
#' @param affiliated `TRUE` if values in an auction may be affiliated.
#' @param bw With `affiliated = TRUE`, the half-width of the Epanechnikov
#'   kernel: a positive number, or `"plugin"` or `"paper"` for the default rule.
#'   It applies to the ranks of a group's bids, transformed to a standard normal
#'   scale.
#' @param min_auctions The fewest auctions that a mix needs, a whole number from
#'   2. Rarer mixes are left out, with a message.
#' @return An object of class `c("fpa_asymmetric", "auction_fit")`, to be read
#'   like one from [fpa_iq()]. [augment()][augment.auction_fit] adds each bid's
#'   `.mix`, which `newdata` may also have.
#' @references
#' Li, T., Perrigne, I. and Vuong, Q. (2002). Structural estimation of the
#' affiliated private value auction model. *RAND Journal of Economics*, 33(2),
#' 171-193.
#' @seealso [simulate_asymmetric()], and `vignette("asymmetric")`.
#' @examples
#' set.seed(1)
#' tenders <- simulate_asymmetric(
#'   1000, list(c(small = 1, large = 1), c(small = 1, large = 2)),
#'   list(small = function(u) 1.1 + u, large = function(u) 1 + u),
#'   type = "procurement", preference = c(small = 0.05)
#' )
#' fit <- fpa_asymmetric(bid ~ 1, tenders, ~auction, group = ~group,
#'                       type = "procurement", preference = c(small = 0.05))
#' fit
#' plot(fit, smooth = TRUE)
#' value_quantile(pool_bidders(fit), 0.5, smooth = TRUE)
#' @export
fpa_asymmetric <- function(x, data = NULL, auction = NULL, group = NULL,
                           type = c("sale", "procurement"),
                           homogenize = c("pooled", "by_bidders"), by = NULL,
                           subset = NULL, trim = 0, support = NULL, crra = 0,
                           preference = NULL, affiliated = FALSE,
                           bw = "plugin", min_auctions = 2, ..., firm = NULL,
                           winner = NULL) {
  check_no_dots(...)
  call <- environment()
  check_flag(affiliated)
  check_count(min_auctions, 2)
  smoothing_options(bw, "epanechnikov", call)
  check_rivalry(group, preference, affiliated, bw, call)
  method <- c(if (!is.null(group)) "asymmetric", if (affiliated) "affiliated")
  fit <- begin_fit(
    "fpa_asymmetric", capitalize(paste(method, collapse = " ")), match.call(),
    rlang::enquo(subset), call,
    kernel = "triweight", assumes = c(values = if (affiliated) "affiliated"),
    rivalry = list(least = min_auctions, whole = affiliated)
  )
  finish_fit(fit, call, function(fit) {
    fit <- with_preference(fit, preference, call)
    if (affiliated) {
      given <- if (is.numeric(bw)) bw else NA_real_
      fit$bandwidth <- rep(given, nrow(fit$sample$keys))
    }
    fit <- with_curves(fit)
    if (affiliated) {
      fit$bandwidth <- per_cell(fit, function(curve) curve$bandwidth)
    }
    fit
  })
}

check_rivalry <- function(group, preference, affiliated, bw, call) {
  refuse_if(is.null(group) && (!affiliated || !is.null(preference)), call,
    "{.arg group} must give each bidder's kind, as in
     {.code group = ~size}.",
    i = "For symmetric bidders, use {.fn fpa_iq}, or
         {.code affiliated = TRUE} with no {.arg preference}."
  )
  if (is.numeric(bw) && !affiliated) {
    inform("`bw` has no effect unless `affiliated = TRUE`.")
  }
}

# Each cell as the core takes it, signed as in a sale.
signed_cells <- function(fit, bids) {
  sale <- fit$type == "sale"
  Map(function(bids, multiplier) {
    list(
      sorted = cpp_sort(if (sale) bids else -bids, thread_count(NULL)),
      score_multiplier = multiplier, trim = fit$trim, sale = sale
    )
  }, split_cells(bids$bid, bids), fit$score_multiplier)
}

# For each cell, the `cell`s that its bidders meet, and the `count` of each,
# over 1 - crra.
rival_cells <- function(fit) {
  mix_id <- mix_numbers(fit$sample$keys)
  members <- split(seq_along(mix_id), mix_id)[as.character(mix_id)]
  count <- group_counts(fit$sample)
  lapply(seq_along(mix_id), function(g) {
    cell <- members[[g]]
    signed <- (count[cell] - (cell == g)) * (1 / (1 - fit$crra))
    list(cell = cell[signed > 0], count = unname(signed[signed > 0]))
  })
}

# A function from a cell and its `rivals` to its steps. With affiliation, a
# cell whose `bandwidth` is NA gets the plug-in one.
best_response <- function(fit, bids, cells) {
  if (fit$assumptions$values != "affiliated") {
    return(function(g, rivals) {
      cpp_independent_response(cells[[g]], cells[rivals$cell], rivals$count)
    })
  }
  score <- type_sign(fit$type) * bids$bid *
    fit$score_multiplier[row_cells(bids)]
  rival <- split_cells(cpp_highest_rival(score, bids$auction), bids)
  score <- split_cells(score, bids)
  function(g, rivals) {
    met <- list(score = score[[g]], rival = rival[[g]])
    boldness <- 1 / (1 - fit$crra)
    cpp_affiliated_response(cells[[g]], met, fit$bandwidth[g], boldness)
  }
}

# nolint start: object_name_linter.

#' @export
refit.fpa_asymmetric <- function(fit, bids) {
  cells <- signed_cells(fit, bids)
  respond <- best_response(fit, bids, cells)
  empty <- vapply(cells, function(cell) length(cell$sorted) == 0, NA)
  Map(function(g, rivals, bidders) {
    if (!any(empty[c(g, rivals$cell)])) {
      auction <- auction_model(fit$type, bidders, fit$crra)
      mix_curve(respond(g, rivals), auction, fit)
    }
  }, seq_along(cells), rival_cells(fit), fit$sample$keys$bidders)
}

#' @export
centre_fit.fpa_asymmetric <- function(fit) {
  if (!is.null(fit$bandwidth)) undersmoothed(fit)
}

#' @export
own_notes.fpa_asymmetric <- function(fit) list(remark(hopeless_note))

hopeless_note <- function(fit) {
  hopeless <- sum(per_cell(fit, count_hopeless))
  if (hopeless > 0.01 * stats::nobs(fit) && hopeless > 2 * length(fit$curves)) {
    paste0(
      "For ", count_of(hopeless, "bid"), " that never won or never lost, the ",
      value_word(fit), " is set to the bid."
    )
  }
}

# nolint end
