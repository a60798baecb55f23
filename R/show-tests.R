#' @export
print.auction_test <- function(x, ...) {
  NextMethod()
  if (!is.null(x$details) && (nrow(x$details) > 1 || !is.null(x$p.values))) {
    details <- x$details
    if (nrow(details) > 20) {
      details <- details[largest(-details$p.value, 10), ]
    }
    for (name in intersect(c("p.value", "p.adjusted"), names(details))) {
      details[[name]] <- p_figure(details[[name]])
    }
    print(details, digits = 3, row.names = FALSE)
    if (nrow(details) < nrow(x$details)) {
      print_header(paste0(
        "These are the ", nrow(details), " smallest p-values of ",
        big(nrow(x$details)), ". `$details` has them all."
      ))
    }
  }
  invisible(x)
}
