# Calls the user's quantile function at `probs` and refuses an answer that no
# quantile function could give. Infinite values pass only if `finite` is FALSE.
call_quantile <- function(quantile, probs, call, finite = TRUE) {
  poll()
  hint <- "It must be vectorized; {.fn Vectorize} can make it so."
  values <- withCallingHandlers(quantile(probs), error = function(error) {
    refuse(call,
      c("{.arg quantile} failed on a vector of probabilities.", i = hint),
      parent = error
    )
  })
  poll()
  # Nothing but NA has type logical, and is better reported as missing.
  if (!is.numeric(values) && !(is.logical(values) && all(is.na(values)))) {
    refuse(call, "{.arg quantile} must return numbers, not {describe(values)}.")
  }
  refuse_if(length(values) != length(probs), call,
    "{.arg quantile} returned {length(values)} number{?s} for
     {length(probs)} probabilit{?y/ies}.",
    i = hint
  )
  values <- as.double(values)
  bad <- which(if (finite) !is.finite(values) else is.na(values))
  refuse_if(length(bad) > 0, call,
    "{.arg quantile} must be finite at probabilities inside (0, 1).",
    i = "At probability {probs[bad[1]]} it returned {values[bad[1]]}."
  )
  values
}

# Functions that invert a distribution numerically wobble in their last digits,
# so a fall counts only if it is visible beside the value and the `typical` one.
check_quantile_rises <- function(values, probs, typical, call) {
  sorted <- order(probs)
  poll()
  values <- values[sorted]
  poll()
  slack <- 1e-9 * (abs(values[-1]) + typical)
  falls <- which(diff(values) < -slack)
  if (length(falls) > 0) {
    pair <- falls[1] + 0:1
    points <- paste(values[pair], "at probability", probs[sorted[pair]])
    refuse(call,
      "{.arg quantile} must not decrease.",
      i = paste0("It is ", points[1], " but ", points[2], ".")
    )
  }
}

# The size of ordinary values: a yardstick for errors where values are near 0.
typical_value <- function(quantile, call) {
  quartiles <- c(0.25, 0.75)
  values <- call_quantile(quantile, quartiles, call)
  typical <- max(abs(values))
  check_quantile_rises(values, quartiles, typical, call)
  typical
}
