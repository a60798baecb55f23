# The likelihood's times against those of the second release.

source("bench/common.R")
source("bench/real-fits.R")

# Each task is its setup, and then the code that is timed.
tasks <- list(
  `the timber fit` = c("", "timber_fit()"),
  `the Caltrans fit with two groups` = c("", "preference_fit()"),
  `the interval for its preference` = c(
    "fit <- quiet(preference_fit())",
    "counterfactual(fit, preference = c(small = 0), average = TRUE,
                    level = 0.95)"
  ),
  `ten groups in 50 simulated auctions` = c(
    "set.seed(2700)
     data <- simulate_auctions(50, 2:10, function(u) 100 + 50 * u,
                               'procurement', heterogeneity = 0.2)
     data$group <- sample(letters[1:10], nrow(data), TRUE)",
    "fpa_ml(log(bid) ~ 1, data, ~auction, type = 'procurement', group = ~group)"
  )
)

seconds <- function(task, library = NULL) {
  setup <- c("source('bench/real-fits.R'); x <- quiet(caltrans_fit())", task[1])
  run_alone(setup, sprintf("quiet(%s)", task[2]), 5, library)[["seconds"]]
}

released <- install_release("8fae535")
publish("speed-ml-release", do.call(rbind, Map(function(name, task) {
  own <- seconds(task)
  table_row(
    task = name, seconds = own,
    `over the release` = own / seconds(task, released)
  )
}, names(tasks), tasks)))

set.seed(2701)
rows <- split(seq_len(nrow(caltrans)), caltrans$project)
refit_seconds <- function(drawn) {
  data <- caltrans[unlist(rows[drawn]), ]
  data$project <- rep(seq_along(drawn), lengths(rows)[drawn])
  system.time(quiet(preference_fit(data)))[[3]]
}
own <- min(replicate(2, refit_seconds(seq_along(rows))))
refits <- replicate(40, refit_seconds(sample(length(rows), replace = TRUE)))
publish("speed-refits", table_row(
  `seconds, fit` = own, `median refit over fit` = stats::median(refits) / own,
  `slowest of 40` = max(refits) / own
))
