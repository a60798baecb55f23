#' Integrated-quantile estimator for first-price auctions
#'
#' Recovers the values behind the bids in first-price sales, or the costs behind
#' those in procurement, by the method of Luo and Wan (2018). It needs no
#' bandwidth and no trimming, and a higher bid never gets a lower value.
#'
#' The method assumes that the bids in an auction are independent, given the
#' covariates. In real data they nearly always move together, because bidders
#' see something about the auction that the covariates miss. This estimator then
#' overstates the markups, and its printout says so. [fpa_ml()] allows for such
#' unobserved heterogeneity.
#'
#' @section Model:
#' Bidders are symmetric and draw private values independently. By default they
#' are risk neutral and know how many rivals they face. Let \eqn{I} be the
#' number of bidders, and let \eqn{Q(a)} and \eqn{B(a)} be the quantiles of
#' values and of bids at the level \eqn{a}. In a sale, the first-order condition
#' gives the *integrated quantile* of values, \eqn{V}, in terms of the bids
#' alone:
#' \deqn{V(a) = \int_0^a Q(u) du = \frac{I-2}{I-1} \int_0^a B(u) du +
#'   \frac{a B(a)}{I-1}.}{V(a) = ((I-2) int_0^a B + a B(a)) / (I-1).}
#' The sample version, \eqn{V_n}, puts the empirical quantiles of the bids in
#' place of \eqn{B}. The true \eqn{V} is convex, so the estimate of \eqn{Q} is
#' the left slope of the greatest convex function that lies below \eqn{V_n}. For
#' sorted bids \eqn{b_1, \dots, b_n}, that is the isotonic regression of
#' \eqn{y_1 = b_1} and
#' \deqn{y_j = b_j + (j-1) (b_j - b_{j-1}) / (I-1).}
#' In procurement, the paper's reflection of this formula has \eqn{-(n-j+1)} in
#' place of \eqn{j-1}. Equal bids get equal values.
#'
#' The estimate of the very highest value, or of the lowest cost, is not
#' consistent: it tends to be too extreme however many bids there are. To mend
#' that, use `smooth = TRUE` in [value_quantile()] and
#' [fitted()][fitted.auction_fit].
#'
#' @section Homogenization:
#' Bids from different auctions must be made comparable before they are fitted
#' together. To that end, the bid or its log is regressed on the covariates by
#' least squares, and their centred fitted effect is removed (Haile, Hong and
#' Shum 2003). A *homogenized* bid is thus the bid for an auction with average
#' covariates. This is valid if the covariates shift or scale all values in an
#' auction alike. The argument `homogenize` offers two ways to run the
#' regression.
#'
#' * `"pooled"` runs one regression, with common slopes and an intercept for
#'   each number of bidders and `by` group. All homogenized bids refer to the
#'   same average auction, so they can be compared across numbers of bidders.
#' * `"by_bidders"` runs a regression for each number of bidders, as the paper
#'   does. Each number's results then refer to its own average auction.
#'
#' The right side of the formula means what it means in [lm()], and always has
#' an intercept. Fixed effects can follow a bar, as in
#' `log(bid) ~ log(size) | year + county`, with `year^county` for combinations.
#' Even thousands of levels are quick to fit, but they have a cost in accuracy.
#' With fewer than about 50 bids for each coefficient, the noise in the
#' coefficients biases the markups, and a message says so.
#'
#' You get a warning if the levels of a factor are nested in auctions or in
#' numbers of bidders. If two numbers of bidders, or two `by` groups, share no
#' level of a factor, their results each refer to their own average auction.
#' They then can't be compared or pooled.
#'
#' Expressions see each column with its own class, so `haven::as_factor()` and
#' comparisons of 64-bit integers work as they do elsewhere. The other forms
#' that fixest has after the bar, such as `county[size]`, are refused.
#'
#' Covariates must describe the auction, and not the bidder. One that varies
#' among rivals makes them asymmetric, and taking its effect out can reverse the
#' markups. Such a covariate draws a warning. In the estimators that have a
#' `group` argument, it is an error when that is given.
#'
#' So that the formula can be evaluated for `newdata` later, a fit keeps a copy
#' of any function of your own that it calls, up to a megabyte each. Summaries
#' such as `mean(size)` keep the value that they had in the fit. A term that
#' depends on the other rows, such as `rank(size)`, can't be used with
#' `newdata`.
#'
#' @section Reserve prices:
#' A binding `reserve` keeps weak bidders out. `bidders` then counts the
#' *potential* bidders, whether or not they bid. By default, that is the largest
#' number of rows in any auction. Auctions with a single bid are used. Quantiles
#' and probabilities describe all potential bidders, and are `NA` for values
#' that do not meet the reserve.
#'
#' Some auctions will draw no bid, and the fit needs to know whether your data
#' show them. There are three cases.
#'
#' * If you know of those auctions, give each one a row with a missing bid.
#' * If the data have no such row, the fit assumes that auctions without bids
#'   took place but went unrecorded, and corrects for that.
#' * If every auction really did draw a bid, set `all_awarded = TRUE`.
#'
#' The correction is not possible from winning bids alone. They need the first
#' case or the third, unless they stay well clear of the reserve.
#'
#' This estimator needs one reserve for all auctions after homogenization. So
#' with covariates, the reserve must be a column that they determine exactly, as
#' in `log(bid) ~ log(appraisal)` with `reserve = ~appraisal`. The slopes for
#' homogenization then come from a regression of the reserve, not the bids, and
#' a warning names any covariate that moves the bids in another way. If each
#' auction has a reserve of its own, use [fpa_ml()]. You also get a warning if
#' `bidders` seems to count only those who met the reserve.
#'
#' @section Other data and assumptions:
#' * With `observed = "winning"`, the data have only the winning bid of each
#'   auction, as in Dutch auctions and lists of awards. Weak bidders rarely win,
#'   so their quantiles are imprecise.
#' * With `crra` equal to \eqn{\eta}{eta}, a bidder's utility from a profit
#'   \eqn{x} is \eqn{x^{1-\eta}}{x^(1 - eta)}. In the formulas above,
#'   \eqn{I - 1} is then divided by \eqn{1 - \eta}{1 - eta}. [estimate_crra()]
#'   estimates this coefficient.
#' * With `rivals = "unknown"`, bidders know only how often each number of
#'   bidders occurs, and that there are at least two. All auctions then share
#'   one bid function, and results have `NA` in the column `bidders`. This needs
#'   all bids and no reserve.
#'
#' @section Rows that are left out:
#' The following rows get no estimate, and have `NA` in
#' [fitted()][fitted.auction_fit]:
#'
#' * rows with a missing bid, covariate, auction, number of bidders, reserve or
#'   `by` value;
#' * auctions with one bidder or none;
#' * all the bids with some number of bidders, within a `by` group, if no two of
#'   them differ;
#' * all the bids with some number of bidders that the estimator fails to fit,
#'   provided that they are under 100 or under a tenth of all bids. If they are
#'   more, the failure is an error.
#'
#' One message, of class `iqauction_note`, counts these rows and any estimates
#' that were clipped to `support`. Rows outside `subset` are not checked.
#'
#' A row that is left out still counts as a bidder, so remove rows that are not
#' bids, such as an engineer's estimate, from the data. Remove a bid of zero
#' too, if it stands for no bid. It draws a message, but is fitted like any
#' other.
#'
#' With `firm`, a firm counts once in an auction. Of its rows in `subset`, the
#' one with its best bid is used: the highest in a sale and the lowest in
#' procurement, other than zero. A row with a missing or blank firm is a bidder
#' of its own.
#'
#' Equal bids in one auction count as rivals' bids, but the printout points out
#' ties that rounding does not explain. It is an error if no auction has two
#' different bids, since the rows are then more likely to be the partners in a
#' winning bid.
#'
#' A bid that does not meet its `reserve` is left out, and its bidder counts as
#' one who did not bid. It is an error if over 5% of the bids fail to meet the
#' reserve.
#'
#' The row of an auction that drew no bid is left out if it has a missing
#' covariate, like any other row. There is one exception. If a column is missing
#' in all such rows and nowhere else, it is taken to be recorded only for
#' auctions with bids, and the rows are kept.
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
#'   number of rows in each auction, counted before any is left out. Each number
#'   of bidders gets its own distribution of values.
#' @param type `"sale"`, where the highest bid wins, or `"procurement"`, where
#'   the lowest does. In procurement, read "cost" for "value" everywhere.
#' @param homogenize `"pooled"` or `"by_bidders"`; see "Homogenization" in
#'   [fpa_iq()].
#' @param by A one-sided formula for discrete columns, such as `~region`, or a
#'   vector with an entry per bid. Each of their values is fitted separately.
#'   Value labels from Stata or SPSS show in printouts, plots and `tidy()`'s
#'   terms; the columns of results keep the codes.
#' @param subset An expression for the rows to use, logical or row numbers, as
#'   in [lm()]. It may refer to the number of bidders as `.bidders`.
#' @param trim The share of homogenized bids to leave out in each tail, for each
#'   number of bidders and `by` group. Give one number, or two for the lower and
#'   the upper tail. The other bids keep their ranks, and bids that tie at a
#'   cutoff are kept.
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
#'   bid that won, or a vector with an entry per bid. It is used to check that
#'   the best bid won. If that bid lost in 5% of the auctions or more, as under
#'   a scoring rule or a rule that rejects abnormally low bids, a warning says
#'   that the model does not apply. It needs `auction`.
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
