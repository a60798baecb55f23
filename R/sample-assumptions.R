# The auction model that a fit is of. `?auction_fit` explains each choice.

# The first of each is the textbook's. No word stands in two places.
assumption_choices <- list(
  covariates = c("removed", "joint", "conditional"),
  format = c("first_price", "ascending", "third_price", "game"),
  bidders = c("symmetric", "groups", "named"),
  observed = c("all", "winning", "price", "best"),
  values = c("independent", "shared_factor", "affiliated", "interdependent"),
  estimator = c("inversion", "likelihood"),
  rivals = c("known", "unknown", "uncounted"),
  reserve = c("none", "common", "by_auction"),
  participation = c("fixed", "endogenous")
)

# The textbook's model but for the named words in `...`, of which the last to
# name a field counts. The first six words are its class, so that whatever is
# computed otherwise under some model is a method.
new_assumptions <- function(...) {
  words <- c(vapply(assumption_choices, `[`, "", 1), ...)
  words <- rev(words)[unique(names(words))]
  stopifnot(mapply(`%in%`, words, assumption_choices[names(words)]))
  structure(as.list(words), class = unname(words[1:6]))
}

is_likelihood <- function(fit) fit$assumptions$estimator == "likelihood"
is_conditional <- function(fit) fit$assumptions$covariates == "conditional"
is_joint <- function(fit) fit$assumptions$covariates == "joint"
is_ascending <- function(fit) fit$assumptions$format == "ascending"
has_mixes <- function(fit) fit$assumptions$bidders == "groups"
has_heterogeneity <- function(fit) fit$assumptions$values == "shared_factor"
lists_best <- function(fit) fit$assumptions$observed == "best"
sees_best <- function(fit) fit$assumptions$observed != "all"
is_pooled <- function(fit) !is.null(fit$pools)

# What messages and displays say of each kind of record. `uncounted` and
# `second_row` are the errors of a record that has a row for each auction.
record_words <- local({
  sealed <- list(
    won = "won", plot = "inverse_bid", instead = ", or use `fpa_iq()`",
    medians = " Medians are of those who met the reserve.\n",
    laxest = " Bid functions are by default for that reserve."
  )
  list(all = sealed, best = utils::modifyList(sealed, list(
    header = "only the best bids of each auction", won = "had a listed bid in",
    instead = "", medians = " Medians are of the listed bids.\n",
    unidentified = "among {types}. Such bidders have a listed bid in fewer
                    than {least} auctions.",
    uncounted = "With {.code observed = \"best\"}, {.arg bidders} must give the
                 number of bidders, whether or not their bids are listed."
  )), winning = c(sealed, list(
    header = "winning bids only", whose = " of the winner",
    no_factor = "from winning bids only.",
    unidentified = "among {types}. Such bidders won fewer than {least}
                    auctions, and only winning bids are seen.",
    uncounted = "With {.code observed = \"winning\"}, {.arg bidders} must give
                 the number of bidders.",
    second_row = c(
      "With {.code observed = \"winning\"}, an auction must have one row.",
      i = "{row} is a second one. Keep the winners only."
    )
  )), price = list(
    won = "set the price in", plot = "quantile", instead = "",
    unidentified = "in a tail where fewer than {least} prices lie.",
    uncounted = c(
      "{.arg bidders} must give the number of bidders behind each price.",
      i = "If the rows are bids, give {.arg auction} and {.arg firm}."
    ),
    second_row = c(
      "An auction must have one row, with its closing price.",
      x = "{row} is a second one.",
      i = "For bids, use a long table, and say whose they are with {.arg firm}."
    )
  ))
})

record_word <- function(fit, name) {
  record_words[[fit$assumptions$observed]][[name]]
}
