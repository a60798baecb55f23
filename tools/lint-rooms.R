# Finds the `upstream_calls`: uses of a name that a later room of R/ defines.
# A method has no such use, so a room can reach a later one through a generic.

rooms <- list(
  c("RcppExports", "iqauction", "check", "text", "run", "vectors"), "sample",
  "curve", "fit", "infer", "ask", "policy", "show", c("simulate", "data")
)
files <- dir("R", full.names = TRUE)
room <- rep(seq_along(rooms), lengths(rooms))[
  match(sub("[-.].*", "", basename(files)), unlist(rooms))
]
stopifnot("every file in R/ is named for a room" = !anyNA(room))
definitions <- lapply(files, function(file) {
  Filter(function(x) inherits(x, "<-"), as.list(parse(file)))
})
names_of <- function(code) vapply(code, function(x) deparse(x[[2]]), "")
room_of <- stats::setNames(
  rep(room, lengths(definitions)), unlist(lapply(definitions, names_of))
)
upstream_calls <- unlist(Map(function(file, room, code) {
  used <- unique(unlist(lapply(code, function(x) {
    codetools::findGlobals(as.function(list(x[[3]])))
  })))
  sprintf("%s: %s", file, used[which(room_of[used] > room)])
}, files, room, definitions), use.names = FALSE)
