# Redraws the README's picture by running the README's example.

readme <- readLines("README.md")
fences <- grep("^```", readme)
start <- grep("^```r$", readme)[1]
example <- readme[(start + 1):(fences[fences > start][1] - 1)]
results <- lapply(parse(text = example), eval, globalenv())
plot <- Find(ggplot2::is.ggplot, results)
ggplot2::ggsave(
  "man/figures/README-example.png", plot,
  width = 6, height = 3.6, dpi = 110
)
