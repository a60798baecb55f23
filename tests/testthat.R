library(testthat)
library(iqauction)

test_check("iqauction")
