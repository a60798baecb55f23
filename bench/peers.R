# Time, memory and accuracy beside other packages, on simulated bids. Give
# "speed" or "accuracy" for just that part.

source("bench/common.R")
install_missing(any_version(
  c("fdrtool", "monotone", "nloptr", "qdfauction", "quantreg")
))

# A ratio of ours to the peer's, in bold if we lose.
verdict <- function(ratio) {
  decimals <- pmax(2 * (ratio < 2), 1 - floor(log10(ratio)))
  text <- sprintf("%.*f", decimals, ratio)
  ifelse(ratio > 1, paste0("**", text, "**"), text)
}

parts <- commandArgs(trailingOnly = TRUE)
for (part in if (length(parts) > 0) parts else c("speed", "accuracy")) {
  source(paste0("bench/peers-", part, ".R"))
}
