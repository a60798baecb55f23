# The sample of a joint likelihood, which takes the auctions one by one,
# each with its own reserve and covariates. Those that drew no bid are `failed`,
# which has their `rows`, `cell`, and any model `frame`.

# The named `columns` must be those of whole auctions, in the input `rows`.
check_shared <- function(columns, sample, rows, call, hint = NULL) {
  varies <- varying_columns(columns, some_rows(sample$auction, rows), rows)
  refuse_if(length(varies) > 0, call,
    "{.code {names(varies)[1]}} must be the same for all bids in an auction.",
    i = "{locate_bid(sample, varies[[1]])} differs from an earlier bid in its
         auction.",
    i = hint
  )
}

# The design of other rows than those that the `record` was fitted to.
other_design <- function(frame, record) {
  for (name in names(Filter(is.factor, record$frame))) {
    frame[[name]] <- as_levels(frame[[name]], record$frame[[name]])
  }
  design_matrix(frame, record$contrasts, record$absorbed)
}

# The `rows` of failed auctions need what the others have. If all of them are
# `lost` for want of it, and no other auction is, entry would seem too high.
check_failures <- function(sample, frame, rows, lost, out, call) {
  reserve <- sample$reserve[rows]
  sound <- is.finite(reserve) & (reserve > 0 | !sample$logged)
  for (x in Filter(is.numeric, frame)) {
    sound <- sound & is.finite(rowSums(cbind(take_rows(x, rows))))
  }
  bare <- length(rows) == 0 && length(c(out$covariate, out$reserve)) == 0
  for (row in c(rows[!sound], if (bare) lost)) {
    refuse(call,
      "An auction that drew no bid needs its {.arg reserve} and covariates,
       like any other.",
      x = "{locate_bid(sample, row)} lacks one, or its value is unusable.",
      i = "If they are unknown, remove all such auctions from the data."
    )
  }
}

# `sample` without the failed auctions whose cell or covariate effect it lacks.
# They would only say that their level is low, and are counted as `unplaced`.
with_known_failures <- function(sample) {
  failed <- sample$failed
  known <- !is.na(failed$cell)
  record <- sample$homogenization
  if (!is.null(record) && any(known)) {
    design <- other_design(take_rows(failed$frame, which(known)), record)
    known[known] <- !is.na(new_shift(record, design, failed$cell[known]))
  }
  sample$unplaced <- sum(sample$unplaced, !known)
  sample$failed <- lapply(failed, take_rows, which(known))
  sample$empty <- tabulate(sample$failed$cell, nrow(sample$keys))
  sample
}

# The auctions, cell by cell. Each has an input `row` and its `cell`; any
# `reserve`; its covariates' `design` and effect `shift`; how many bidders
# `entered`, as in the core's Auctions; the `size` of its run in `bid`; and any
# `third` bid and covariates `x` of the spread.
sample_auctions <- function(fit) {
  sample <- fit$sample
  used <- setdiff(used_rows(sample), sample$copies)
  label <- some_rows(sample$auction %||% seq_along(sample$bid), used)
  first <- which(!duplicated(label))
  failed <- sample$failed
  rows <- c(used[first], failed$rows)
  index <- match(label, label[first])
  auctions <- list(
    row = rows, cell = c(row_cells(sample)[used[first]], failed$cell),
    reserve = sample$reserve[rows], shift = numeric(length(rows)),
    entered = as.double(sample$entered[rows] %||% rep(NA, length(rows))),
    size = tabulate(index, length(rows)), third = sample$third[rows],
    x = take_rows(fit$spread$x, rows)
  )
  auctions$start <- cumsum(auctions$size) - auctions$size + 1L
  record <- sample$homogenization
  if (!is.null(record)) {
    places <- match(used[first], used_rows(sample))
    design <- take_rows(own_design(record), places)
    if (length(failed$rows) > 0) {
      design <- bind_designs(design, other_design(failed$frame, record))
    }
    auctions$design <- design
    auctions$shift <- new_shift(record, design, auctions$cell)
  }
  auctions$bid <- sample$bid[used[order(index)]]
  auctions$size[unopposed(fit, auctions$entered)] <- 0L
  if (fit$assumptions$observed == "winning") {
    auctions$entered[auctions$entered > 0] <- NA
  }
  some_auctions(auctions, order(auctions$cell))
}

# For each cell, its auctions' `row`, `reserve`, `shift`, `entered` and `size`,
# and the reserve once `homogenized`.
cell_reserves <- function(fit) {
  all <- sample_auctions(fit)
  own <- split_cells(seq_along(all$cell), c(all["cell"], fit$sample["keys"]))
  all <- all[c("row", "reserve", "shift", "entered", "size")]
  all$homogenized <- apply_shift(all$reserve, -all$shift, fit$sample$logged)
  lapply(own, function(rows) lapply(all, `[`, rows))
}

bind_designs <- function(a, b) {
  new_design_rows(rbind(a$x, b$x), rbind(a$ones, b$ones), c(a$offset, b$offset))
}

# The auctions `which` of `auctions`, which may repeat.
some_auctions <- function(auctions, which) {
  bid <- auctions$bid[sequence(auctions$size[which], auctions$start[which])]
  auctions <- lapply(auctions[names(auctions) != "bid"], take_rows, which)
  auctions$start <- cumsum(auctions$size) - auctions$size + 1L
  c(auctions, list(bid = bid))
}

# The reserve of each row of `newdata`, or NULL if it has none.
new_reserves <- function(sample, newdata, call) {
  spec <- if (".reserve" %in% names(newdata)) {
    ~.reserve
  } else {
    new_spec(sample, "reserve", newdata, call)
  }
  if (!is.null(spec)) {
    number_column(spec, "reserve", newdata, nrow(newdata), call, "newdata")
  }
}

# The same where it must have one, unless all fitted auctions had the same.
required_reserves <- function(sample, newdata, call) {
  fitted <- unique(sample$reserve[used_rows(sample)])
  reserve <- new_reserves(sample, newdata, call) %||%
    if (length(fitted) == 1) rep(fitted, nrow(newdata))
  if (is.null(reserve)) {
    name <- c(all.vars(sample$specs$reserve), ".reserve")[1]
    stop_absent(name, newdata, "newdata", call)
  }
  reserve
}
