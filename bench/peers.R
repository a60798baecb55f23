# Time, memory and accuracy beside other packages, on simulated bids.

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

source("bench/peers-speed.R")
source("bench/peers-accuracy.R")
