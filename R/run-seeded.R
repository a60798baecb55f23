# Long random work, with progress, on the user's `future` plan.

# Calls `work(seeds)` on `reps` seeds in runs, and returns the list of results.
# The seeds are all drawn first, so the split into runs changes nothing.
# `functions` are the user's own, whose global variables workers will need.
run_seeded <- function(reps, work, label, size = 10, local = FALSE,
                       functions = list()) {
  seeds <- as.double(sample.int(.Machine$integer.max, reps))
  workers <- if (local) 1 else worker_count()
  if (workers > 1) {
    size <- ceiling(reps / (4 * workers))
  }
  runs <- in_runs(seeds, size)
  cli::cli_progress_bar(label, total = reps)
  results <- vector("list", length(runs))
  needs <- if (workers > 1) worker_needs(functions)
  once <- said_once()
  for (wave in in_runs(seq_along(runs), workers)) {
    results[wave] <- once(if (workers > 1) {
      future::value(lapply(runs[wave], send_run, work, needs))
    } else {
      lapply(runs[wave], work)
    })
    cli::cli_progress_update(sum(lengths(runs[wave])))
  }
  results
}

# `function(x) f(x, ...)`, which holds on to those values alone. A plain closure
# would take its maker's whole frame along to other workers.
with_arguments <- function(f, ...) {
  held <- list2env(list(f = f, arguments = list(...)), parent = baseenv())
  body <- quote(do.call(f, c(list(x), arguments), quote = TRUE))
  rlang::new_function(list(x = rlang::missing_arg()), body, held)
}

# R looks for an interrupt only every so many calls, which can be seconds apart
# if each works on millions of numbers.
poll <- function() {
  cpp_poll()
}

# What the core calls now and then in a long search, whose end it can't foresee.
# The spinner lasts as long as the caller's frame.
search_ticker <- function(frame = caller_env()) {
  force(frame)
  bar <- NULL
  function() {
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(
        format = "{cli::pb_spin} Maximizing the likelihood [{cli::pb_elapsed}]",
        current = FALSE, .envir = frame
      )
    }
    cli::cli_progress_update(id = bar, .envir = frame)
  }
}

# A plan can only have been set if the package is loaded.
worker_count <- function() {
  if (isNamespaceLoaded("future")) min(future::nbrOfWorkers(), 64) else 1
}

# The variables and packages that `functions` use. future follows functions that
# call each other, but not those kept in lists, as a design's often are.
worker_needs <- function(functions) {
  needs <- list(globals = list(), packages = "iqauction")
  while (length(functions) > 0) {
    found <- future::getGlobalsAndPackages(
      quote(.f()), list2env(list(.f = functions[[1]]))
    )
    fresh <- setdiff(names(found$globals), c(".f", names(needs$globals)))
    globals <- unclass(found$globals)[fresh]
    needs$globals <- c(needs$globals, globals)
    needs$packages <- union(needs$packages, found$packages)
    lists <- Filter(rlang::is_bare_list, globals)
    listed <- rapply(lists, list, classes = "function", how = "unlist")
    functions <- c(functions[-1], listed)
  }
  needs
}

# future does not pass options on.
run_with_threads <- function(seeds, work, threads) {
  rlang::local_options(iqauction.threads = threads)
  work(seeds)
}

send_run <- function(seeds, work, needs) {
  future::future(
    quote(.run(.seeds, .work, .threads)),
    substitute = FALSE, packages = needs$packages,
    globals = c(needs$globals, list(
      .run = run_with_threads, .work = work, .seeds = seeds,
      .threads = thread_count(NULL)
    )),
    # The work seeds itself.
    seed = NULL
  )
}

# Runs `code` from `seed` with R's default generators, whatever a worker uses,
# and then puts the caller's generator back.
with_seed <- function(seed, code) {
  old <- globalenv()$.Random.seed
  on.exit(
    if (is.null(old)) {
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", old, envir = globalenv())
    }
  )
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  code
}
