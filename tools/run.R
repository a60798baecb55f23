# Installs iqauction and what it needs, fits highway bids, prints the tables and
# saves a figure.
#
#   Rscript tools/run.R                    the simulated `highway` data
#   Rscript tools/run.R caltransdata.csv   Luo and Wan's Caltrans study

source("tools/setup.R")
path <- commandArgs(trailingOnly = TRUE)
if (length(path) > 1 || !all(file.exists(path))) {
  stop("Give one Caltrans file that exists, or none.", call. = FALSE)
}
install_iqauction()
library(iqauction)

bids <- if (length(path) == 1) caltrans_bids(path) else highway
fit <- suppressMessages(fpa_iq(
  log(bid) ~ log(estimate) + log(days),
  data = bids, auction = ~project, type = "procurement",
  homogenize = "by_bidders", subset = .bidders %in% 2:7
))

cat("\nData:", if (length(path) == 1) path else "highway (simulated)", "\n")
cat("\nRegressions of log(bid), by number of bidders\n\n")
print(round(sapply(homogenization(fit), function(model) {
  c(coef(model)[-1], "adjusted R-squared" = summary(model)$adj.r.squared)
}), 3))
cat("\n")
print(summary(fit))

figure <- "iqauction-figure.png"
panels <- list(
  plot(fit) + ggplot2::ggtitle("Inverse bid functions"),
  plot(fit, "quantile") + ggplot2::ggtitle("Cost quantiles"),
  plot(fit, "quantile", smooth = TRUE) + ggplot2::ggtitle("Smoothed quantiles")
)
grDevices::png(figure, width = 15, height = 4.5, units = "in", res = 150)
for (i in 1:3) {
  print(panels[[i]], vp = grid::viewport(x = (i - 0.5) / 3, width = 1 / 3))
}
invisible(grDevices::dev.off())
cat("\nSaved", figure, "\n")
