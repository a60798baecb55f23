#' Integrated-quantile estimator for first-price auctions
#'
#' Recovers the values behind the bids in first-price sales, or the costs behind
#' those in procurement, by the method of Luo and Wan (2018). It needs no
#' bandwidth and no trimming, and a higher bid never gets a lower value.
#'
#' @section Model:
#' Bidders are symmetric and draw private values independently. By default they
#' are risk neutral and know how many rivals they face. With \eqn{I} bidders,
#' the quantile functions \eqn{Q} of values and \eqn{B} of bids in a sale
#' then satisfy
#' \deqn{V(a) = \int_0^a Q(u) du = \frac{I-2}{I-1} \int_0^a B(u) du +
#'   \frac{a B(a)}{I-1}.}{V(a) = ((I-2) int_0^a B + a B(a)) / (I-1).}
#' The estimate of \eqn{Q} is the left slope of the greatest convex minorant of
#' the sample version \eqn{V_n}. For sorted bids \eqn{b_1, \dots, b_n}, that is
#' the isotonic regression of \eqn{y_1 = b_1} and
#' \deqn{y_j = b_j + (j-1) (b_j - b_{j-1}) / (I-1).}
#' Procurement is the paper's reflection, which has \eqn{-(n-j+1)} in place of
#' \eqn{j-1}. Equal bids get equal values.
#'
#' The highest value, or the lowest cost, is not consistent: it spikes however
#' many bids there are. `smooth = TRUE` in [value_quantile()] and
#' [fitted()][fitted.auction_fit] mends that.
#'
#' @section Homogenization:
#' With covariates, the bid or its log is regressed on them by least squares,
#' and their centred fitted effect is removed (Haile, Hong and Shum 2003). A
#' homogenized bid is thus the bid for an auction with average covariates. This
#' is valid if covariates shift or scale all values in an auction alike.
#'
#' * `"pooled"` fits common slopes, with an intercept for each group of bids,
#'   and centres over all bids. All groups share one scale.
#' * `"by_bidders"` fits and centres within each bidder count, as the paper
#'   does. Each count then has the scale of its own average auction.
#'
#' The right side of the formula means what it means in [lm()], and always has
#' an intercept. Fixed effects can follow a bar, as in
#' `log(bid) ~ log(size) | year + county`, with `year^county` for combinations.
#' These, and other factors with many levels, go to a sparse solver, so
#' thousands of levels are quick. They are not free: with under about 50 bids a
#' coefficient, the noise in the coefficients biases the markups, and a note
#' says so. A factor that is nested in auctions or in bidder counts draws a
#' warning. Groups that no level links each keep the scale of their own average
#' auction, and can't be compared or pooled.
#'
#' Expressions see each column with its own class, so `haven::as_factor()` and
#' comparisons of 64-bit integers work as they do elsewhere. The other forms
#' that fixest has after the bar, such as `county[size]`, are refused.
#'
#' Covariates must describe the auction, and not the bidder. One that varies
#' among rivals makes them asymmetric, and taking its effect out can reverse the
#' markups. It draws a warning, and with `group` it is an error.
#'
#' A fit keeps copies of the formula's own functions, up to a megabyte each, and
#' treats summaries such as `mean(size)` as constants. A term that can't be
#' computed for `newdata` as it was for the fit, such as `rank(size)`, is
#' refused there.
#'
#' @section Other records and rules:
#' * With `observed = "winning"` there is one row per auction, its winning bid,
#'   as in Dutch auctions and award-only records. Weak types rarely win, so
#'   their quantiles are imprecise.
#' * With a binding `reserve`, `bidders` counts potential bidders, and defaults
#'   to the most rows in any auction. Auctions with one bid are used. Give an
#'   auction with no bid a row with a missing bid: if there is no such auction,
#'   they are taken to be unrecorded, and allowed for, unless `all_awarded`.
#'   Winning bids can't show how many are unrecorded, so they need those rows or
#'   `all_awarded`, unless they stay clear of the reserve. Quantiles and
#'   probabilities are those of all potential bidders, and `NA` beyond the
#'   reserve, where nobody bids. With covariates, the reserve must be a column
#'   that they determine exactly, as in `log(bid) ~ log(appraisal)` with
#'   `reserve = ~appraisal`; the slopes are then those of the reserve. A
#'   warning names any covariate that moves the bids in another way. Another
#'   says if `bidders` looks like the number who met the reserve.
#' * With `crra`, bidders have utility \eqn{x^{1-\eta}}{x^(1 - crra)}, which
#'   divides \eqn{I - 1} by \eqn{1 - \eta}{1 - crra}. See [estimate_crra()].
#' * With `rivals = "unknown"`, bidders know only how often each number of
#'   bidders occurs, and that there are at least two. All counts then form one
#'   group, whose `bidders` is `NA`. This needs all bids and no reserve.
#'
#' @section Rows that are left out:
#' These get `NA` values: rows with a missing bid, covariate, auction, bidder
#' count, reserve or `by` value; auctions with one bidder or none; groups with
#' no two different bids; and groups that can't be fitted, if they have under
#' 100 bids or a tenth of all. One message of class `iqauction_note` counts
#' them, along with values clipped to `support`. Rows outside `subset` are not
#' checked.
#'
#' A row that is left out still counts as a bidder, so remove rows that are not
#' bids, such as an engineer's estimate, from the data. The same goes for a bid
#' of zero, which is flagged but fitted.
#'
#' With `firm`, a firm counts once in an auction. Of its rows in `subset`, the
#' one with its best bid is used: the highest in a sale and the lowest in
#' procurement, other than zero. A row with a missing or blank firm is a bidder
#' of its own.
#'
#' Rows of one auction that have the same bid count as rivals, though the
#' printout points to ties that rounding does not explain. If no auction has two
#' different bids, as in a list of the partners in winning bids, that is an
#' error.
#'
#' A bid that does not meet its `reserve` is left out, and its bidder counts as
#' staying out. If over 5% of the bids are such, that is an error.
#'
#' With a `reserve`, auctions that drew no bid are left out for the same reasons
#' as the others. If a column is missing in all of them and nowhere else, their
#' rows are taken to be mere markers, and they are kept.
#'
#' @section Size and threads:
#' The limit is 500 million bids. No vector for `auction`, `bidders`, `by`,
#' `firm`, `reserve` or `subset` can be longer than the bids. Large fits use two
#' threads; `options(iqauction.threads = 1)` changes that, and never the result.
#'
#' @param x A formula, a numeric vector of bids, or a wide table. `log(bid) ~ x`
#'   homogenizes multiplicatively, `bid ~ x` additively and `bid ~ 1` not at
#'   all. A wide table has a row per auction and a column per bidder, padded
#'   with `NA`. It is a numeric matrix, a data frame, or the left side of a
#'   formula, as in `log(cbind(bid1, bid2)) ~ x`. Columns of a data frame that
#'   other arguments name are not bids.
#' @param data A data frame with a row per bid. For a wide table it has a row
#'   per auction, and so have vectors given for other arguments.
#' @param auction A one-sided formula for the columns that identify an auction,
#'   such as `~id` or `~year + sale`, or a vector with an entry per bid. A name
#'   that is wholly blank counts as missing.
#' @param bidders The number of bidders: a whole number from 2, a one-sided
#'   formula such as `~n`, or a vector with an entry per bid. The default is the
#'   number of rows in each auction, counted before any is left out. Each count
#'   is fitted separately.
#' @param type `"sale"`, where the highest bid wins, or `"procurement"`, where
#'   the lowest does. In procurement, read "cost" for "value" everywhere.
#' @param homogenize `"pooled"` or `"by_bidders"`; see "Homogenization".
#' @param by A one-sided formula for discrete columns, such as `~region`, or a
#'   vector with an entry per bid. Each of their values is fitted separately.
#'   Value labels from Stata or SPSS show in printouts, plots and `tidy()`'s
#'   terms; the columns of results keep the codes.
#' @param subset An expression for the rows to use, logical or row numbers, as
#'   in [lm()]. It may use the bidder count `.bidders`.
#' @param trim The share of homogenized bids to leave out in each tail of each
#'   group: one number, or two for the lower and the upper tail. The other bids
#'   keep their ranks, and bids tied across a cut are kept.
#' @param support Two numbers: known bounds on homogenized values, to which
#'   estimates are clipped. The default is `c(0, Inf)` in procurement with
#'   no negative bid and no additive homogenization, and no bounds otherwise.
#' @param observed `"all"` if every bid is recorded, or `"winning"` if only the
#'   winner's is. `bidders` is then required.
#' @param reserve A binding reserve price, or price ceiling in procurement: a
#'   number, a one-sided formula such as `~reserve`, or `NULL` for none.
#' @param crra The bidders' relative risk aversion, a number below 1.
#' @param rivals `"known"` if bidders know how many rivals they face, or else
#'   `"unknown"`.
#' @param ... Must be empty. It catches misspelt arguments.
#' @param firm A one-sided formula for the columns that name the bidder, or a
#'   vector with an entry per bid, so that one firm's rows are not taken for
#'   rivals; see "Rows that are left out" in [fpa_iq()]. It needs `auction`.
#' @param all_awarded `TRUE` to say that no auction failed for want of a bid
#'   that met the `reserve`, where the data have no row for one.
#' @param winner A one-sided formula for a column that is `TRUE` or 1 for each
#'   bid that won, or a vector with an entry per bid. It serves to check that
#'   the best bid did. If it lost in 5% of the auctions or more, as under a
#'   price floor or a scoring rule, a warning says that the model does not
#'   apply. It needs `auction`.
#'
#' @return An object of class `c("fpa_iq", "auction_fit")`, which can be saved
#'   with [saveRDS()]. Read it with [summary()][summary.auction_fit],
#'   [plot()][autoplot.auction_fit], [fitted()][fitted.auction_fit],
#'   [augment()][augment.auction_fit], [value_quantile()] and its relatives, and
#'   [homogenization()].
#' @references
#' Luo, Y. and Wan, Y. (2018). Integrated-quantile-based estimation for
#' first-price auction models. *Journal of Business & Economic Statistics*,
#' 36(1), 173-180.
#'
#' Haile, P. A., Hong, H. and Shum, M. (2003). Nonparametric tests for common
#' values at first-price sealed-bid auctions. NBER Working Paper 10105.
#' @examples
#' # Simulated procurement, with uneven bidder counts and covariates
#' fit <- fpa_iq(log(bid) ~ log(estimate) + log(days), data = highway,
#'               auction = ~project, type = "procurement")
#' fit
#' summary(fit)
#' plot(fit)
#'
#' # A plain vector of bids from sales with four bidders and uniform values
#' set.seed(1)
#' bids <- 0.75 * runif(2000)
#' value_quantile(fpa_iq(bids, bidders = 4), c(0.25, 0.5, 0.75))
#' @export
fpa_iq <- function(x, data = NULL, auction = NULL, bidders = NULL,
                   type = c("sale", "procurement"),
                   homogenize = c("pooled", "by_bidders"), by = NULL,
                   subset = NULL, trim = 0, support = NULL,
                   observed = c("all", "winning"), reserve = NULL, crra = 0,
                   rivals = c("known", "unknown"),
                   ..., firm = NULL, all_awarded = FALSE, winner = NULL) {
  check_no_dots(...)
  fit <- begin_fit(
    "fpa_iq", "Integrated-quantile", match.call(), rlang::enquo(subset),
    environment(),
    kernel = "triweight"
  )
  finish_fit(fit, environment())
}

# nolint start: object_name_linter.

#' @export
refit.fpa_iq <- function(fit, bids) {
  threads <- thread_count(NULL)
  Map(
    function(bids, auction) {
      if (length(bids) > 0) {
        model <- sample_model(auction)
        steps <- cpp_integrated_quantile(bids, model, fit$trim, threads)
        iq_curve(steps, auction, fit)
      }
    },
    split_cells(bids$bid, bids), cell_auctions(fit, bids)
  )
}

# nolint end

iq_curve <- function(steps, auction, fit) {
  step_curve(steps, auction, fit$support, "iq_curve")
}
