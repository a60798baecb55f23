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
data <- if (length(path) == 1) path else "highway (simulated)"
fit_with <- function(fitter, homogenize) {
  suppressMessages(fitter(
    log(bid) ~ log(estimate) + log(days),
    data = bids, auction = ~project, type = "procurement",
    homogenize = homogenize,
    subset = .bidders %in% 2:7 # nolint: object_usage_linter.
  ))
}
# The paper runs a regression for each number of bidders.
fit <- fit_with(fpa_iq, if (length(path) == 1) "by_bidders" else "pooled")
ml <- fit_with(fpa_ml, "pooled")

cat("\nData:", data, "\n\nRegressions of log(bid)\n\n")
print(round(sapply(homogenization(fit), function(model) {
  slopes <- coef(model)[c("log(estimate)", "log(days)")]
  c(slopes, "adjusted R-squared" = summary(model)$adj.r.squared)
}), 3))
cat("\n== fpa_iq(): bids are independent given the covariates\n\n")
print(summary(fit))
cat("\n== fpa_ml(): bidders may see what the covariates miss\n\n")
print(summary(ml))

figure <- "iqauction-figure.png"
panels <- list(
  plot(fit) + ggplot2::ggtitle("fpa_iq(): inverse bid functions"),
  plot(fit, "quantile") + ggplot2::ggtitle("fpa_iq(): cost quantiles"),
  plot(fit, "quantile", smooth = TRUE) + ggplot2::ggtitle("The same, smoothed"),
  plot(ml, "quantile") + ggplot2::ggtitle("fpa_ml(): cost quantiles")
)
grDevices::png(figure, width = 11, height = 8.5, units = "in", res = 150)
for (i in 1:4) {
  place <- grid::viewport((i - 1) %% 2 / 2 + 0.25, 0.75 - (i > 2) / 2, 0.5, 0.5)
  print(panels[[i]], vp = place)
}
invisible(grDevices::dev.off())
cat("\nSaved", figure, "\n")
