#' Simulated bids for highway projects
#'
#' Bids for 1,200 road projects, each awarded to the lowest bidder. **The data
#' are simulated**: they describe no real agency, project or firm. That means
#' that the true costs are known, so estimates can be compared with them.
#'
#' @details
#' Each project has three independent standard normal draws, \eqn{s} (its size),
#' \eqn{d} and \eqn{e}, and these characteristics:
#'
#' * `estimate` is `600 * exp(0.7 * s)`, rounded to one decimal.
#' * `days` is `60 * exp(0.35 * s + 0.3 * d)`, rounded to a whole number.
#' * `bidders` is 2 to 7 with probabilities 0.18, 0.25, 0.22, 0.16, 0.11 and
#'   0.08. It comes from cutting `0.25 * s + sqrt(1 - 0.25^2) * e` at the
#'   matching normal quantiles, so larger projects draw slightly more bidders.
#' * `work` is paving, bridge or drainage with probabilities 0.5, 0.2 and 0.3,
#'   independently of all else. It has no effect on costs or bids.
#'
#' A bidder's cost is `(estimate / 600)^0.9 * (days / 60)^0.1` times a private
#' draw. The draws are independent of each other and of the project, including
#' its number of bidders. They follow an exponential distribution truncated to
#' the range from 350 to 900, with quantile function
#' `350 - 275 * log(1 - u * (1 - exp(-2)))`.
#'
#' Bids are those of risk-neutral bidders in the symmetric equilibrium, with no
#' reserve price, from [simulate_auctions()]. They scale with the same factor as
#' costs, so `log(bid) ~ log(estimate) + log(days)`, with an intercept for each
#' number of bidders, is exactly the right model. Bids and costs are not
#' rounded.
#'
#' @format A data frame with a row per bid and 7 columns. Money is in thousands
#'   of dollars.
#' \describe{
#'   \item{`project`}{Integer, from 1 to 1,200.}
#'   \item{`bidders`}{Integer, the number of bids for the project.}
#'   \item{`bid`}{The bid.}
#'   \item{`estimate`}{The engineer's estimate of the project's cost.}
#'   \item{`days`}{Integer, the working days allowed.}
#'   \item{`work`}{Factor: `"paving"`, `"bridge"` or `"drainage"`.}
#'   \item{`cost`}{The bidder's true cost, which real data never show.}
#' }
#' @source Simulated by `data-raw/highway.R` in the package's repository.
#' @examples
#' head(highway)
#'
#' # Competition squeezes the true profit rate.
#' aggregate(1 - cost / bid ~ bidders, data = highway, FUN = mean)
#'
#' # The slopes are close to the true 0.9 and 0.1.
#' lm(log(bid) ~ log(estimate) + log(days) + factor(bidders), data = highway)
"highway"
