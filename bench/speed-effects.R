# A factor with many levels, beside lm() on its dummies.

source("bench/common.R")
set.seed(13)
data <- simulate_auctions(3000, 4, function(u) 1 + u, "procurement")
data$item <- factor(sample(rep_len(1:1200, 3000)))[data$auction]
data$size <- rlnorm(3000)[data$auction]
data$bid <- data$bid * data$size * rlnorm(1200)[data$item]

seconds <- system.time(model <- lm(log(bid) ~ log(size) + item, data))[[3]]
effect <- fitted(model) - mean(fitted(model))
formulas <- c(log(bid) ~ log(size) + item, log(bid) ~ log(size) | item)
publish("speed-effects", do.call(rbind, lapply(formulas, function(formula) {
  fit <- function() {
    suppressMessages(fpa_iq(formula, data, ~auction, type = "procurement"))
  }
  own <- log(data$bid / augment(fit())$.homogenized)
  table_row(
    formula = paste0("`", deparse1(formula), "`"),
    `times faster` = round(seconds / race(list(fit))),
    difference = sprintf("%.0e", max(abs(own - effect)))
  )
})))
