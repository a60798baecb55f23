# How the smoothed quantile's error at the spiking end falls with the sample.

source("bench/common.R")
use_two_workers()
set.seed(7)

sizes <- c(500, 3000, 20000)
rows <- lapply(c("sale", "procurement"), function(type) {
  end <- as.double(type == "sale")
  rmse <- vapply(sizes, function(n) {
    curves <- lapply(value_laws, bid_curve, bidders = 3, type = type)
    estimate <- function(ranks) {
      vapply(curves, function(curve) {
        fit <- fpa_iq(
          curve(ranks),
          bidders = 3, type = type, support = c(-Inf, Inf)
        )
        value_quantile(fit, end, smooth = TRUE)$estimate
      }, numeric(1))
    }
    truth <- vapply(value_laws, function(law) law$quantile(end), numeric(1))
    sqrt(monte_carlo(function() runif(n), estimate, truth, reps = 100)$mse)
  }, numeric(length(value_laws)))
  colnames(rmse) <- paste("n =", sizes)
  table_row(law = names(value_laws), type = type, rmse)
})
publish("accuracy-trend", do.call(rbind, rows), digits = 3)
