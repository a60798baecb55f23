# nolint start: object_usage_linter.

# The `trim` that a fit's printout advises.
advised_trim <- function(fit) {
  eval(str2lang(sub(".*`trim = (c[(][^)]*[)])`.*", "\\1", printed(fit))))
}

# Sales with these numbers of bidders, and values uniform on [101, 102].
counted_fit <- function(counts, ...) {
  id <- rep(seq_along(counts), counts)
  data <- data.frame(id, bid = 100 + uniform_bids(length(id), counts[id]))
  quietly(fpa_iq(bid ~ 1, data, ~id, ...))
}

# nolint end
