# Auctions with 3 to 10 potential bidders whose values are uniform on [1, 2].
# `...` changes their `entry`.
entry_auctions <- function(auctions, type = "procurement", ..., sd = NULL,
                           potential = 3:10) {
  entry <- list(
    cost = 0.06, dispersion = 0.8, lone = if (type == "sale") 1 else 2
  )
  simulate_auctions(
    auctions, potential, function(u) 1 + u, type,
    heterogeneity = sd, entry = utils::modifyList(entry, list(...))
  )
}

# `...` goes to estimate_entry().
entry_fit <- function(data, type = "procurement", ..., shared = FALSE) {
  suppressMessages(classes = "iqauction_note", estimate_entry(
    fpa_ml(log(bid) ~ 1, data, ~auction, type = type, heterogeneity = shared),
    ~potential, ...
  ))
}
