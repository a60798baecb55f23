#' @export
print.auction_test <- function(x, ...) {
  NextMethod()
  if (!is.null(x$details) && (nrow(x$details) > 1 || !is.null(x$p.values))) {
    details <- x$details
    for (name in intersect(c("p.value", "p.adjusted"), names(details))) {
      details[[name]] <- ifelse(
        details[[name]] < 0.001, "<0.001", sprintf("%.3f", details[[name]])
      )
    }
    print(details, digits = 3, row.names = FALSE)
  }
  invisible(x)
}
