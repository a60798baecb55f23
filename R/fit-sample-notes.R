# What a user should know about the rows and the regression behind a fit.

# `brief` keeps to what is said as soon as the fit is made.
sample_notes <- function(fit, brief = FALSE) {
  if (brief) {
    return(left_out_note(fit, skip = c("subset", "no_bid")))
  }
  c(left_out_note(fit), reserve_note(fit), collinear_note(fit))
}

left_out_note <- function(fit, skip = NULL) {
  counts <- fit$sample$left_out
  counts <- counts[setdiff(names(counts), skip)]
  if (length(counts) > 0) {
    paste0("Left out ", describe_left_out(counts), ".")
  }
}

collinear_note <- function(fit) {
  record <- fit$sample$homogenization
  aliased <- unique(unlist(lapply(record$regressions, function(regression) {
    names(which(is.na(regression$coef)))
  })))
  if (length(aliased) > 0) {
    paste0(
      "No slope for ", some_of(paste0("`", aliased, "`")), ": constant or ",
      "collinear", if (record$scheme != "pooled") " for some bidder count", "."
    )
  }
}

# The line of the header that says what was taken out of the bids.
homogenization_header <- function(fit) {
  record <- fit$sample$homogenization
  if (!is.null(record)) {
    paste0(
      "Homogenized ",
      if (fit$sample$logged) "multiplicatively" else "additively",
      if (record$scheme == "pooled") " (pooled)" else " (by bidder count)",
      " on ", some_of(names(record$frame), 4)
    )
  }
}
