# Installs what the tests need, and runs all of them on a fresh build.
#
# Tests on real bids also run if IQAUCTION_CALTRANS and IQAUCTION_TIMBER name
# the files.

source("tools/setup.R")
suggested <- declared("Suggests")
install_missing(suggested[!names(suggested) %in% c("knitr", "rmarkdown")])
install_iqauction(tempfile("library"))

source("tools/harden/tests.R")
