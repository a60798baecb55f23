# What a formula found outside the data, as a fit keeps it. New data must mean
# what the fitted data meant, wherever and whenever they are asked about.

# The `columns` that `expr` needs of new data; the `constants` that it found in
# `env`; and its `functions`, each as the name of its package or as a copy.
# `local` names those that the workspace did not have.
formula_scope <- function(expr, data, env) {
  scope <- list(
    columns = character(), constants = list(), functions = list(),
    local = character()
  )
  for (name in variable_names(expr)) {
    inside <- name %in% names(data)
    value <- if (!inside) gather_variables(as.symbol(name), NULL, env)[[name]]
    if (is_constant(value, data)) {
      scope$constants[[name]] <- own_copy(value)
    } else if (inside || !is.null(value)) {
      scope$columns <- c(scope$columns, name)
    }
  }
  others <- all.vars(expr)
  others <- others[!others %in% c(scope$columns, names(scope$constants))]
  with_functions(scope, c(functions_in(expr), others), env)
}

is_constant <- function(x, data) {
  !is.null(x) && is.atomic(x) && NROW(x) != NROW(data)
}

with_functions <- function(scope, names, env) {
  for (name in unique(names)) {
    f <- get0(name, env, mode = "function")
    scope$functions[[name]] <- kept_function(f, name)
    if (!is.null(scope$functions[[name]]) &&
          !identical(f, get0(name, globalenv(), "function"))) {
      scope$local <- c(scope$local, name)
    }
  }
  scope
}

# A function that would take more bytes than this is not kept in a fit.
largest_function <- 1e6

kept_function <- function(f, name) {
  if (is.null(f)) {
    return(NULL)
  }
  home <- environment(f) %||% .BaseNamespaceEnv
  if (isNamespace(home) && identical(get0(name, home), f)) {
    return(unname(getNamespaceName(home)))
  }
  packed <- pack_function(f)
  if (length(serialize(packed, NULL)) <= largest_function) packed
}

# An environment that has what `scope` kept, in front of `parent`.
scope_env <- function(scope, parent) {
  functions <- Map(function(f, name) {
    if (!is.character(f)) {
      unpack_function(f, .BaseNamespaceEnv)
    } else if (requireNamespace(f, quietly = TRUE)) {
      get0(name, asNamespace(f))
    }
  }, scope$functions, names(scope$functions))
  list2env(as.list(scope$constants), parent = list2env(functions, NULL, parent))
}

# Where the function whose frame is `call` was called from. A function that the
# fit did not keep is looked for there.
user_env <- function(call) {
  env <- do.call(parent.frame, list(), envir = call)
  if (identical(topenv(env), topenv())) globalenv() else env
}

# The fit's own `~column` argument `arg`, if `newdata` has those columns.
new_spec <- function(sample, arg, newdata, call) {
  expr <- sample$specs[[arg]]
  scope <- sample$scopes[[arg]]
  needed <- scope$columns %||% all.vars(expr)
  if (!is.null(expr) && all(needed %in% names(newdata))) {
    rlang::new_formula(NULL, expr, scope_env(scope, user_env(call)))
  }
}
