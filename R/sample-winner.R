# Which bid won each auction.

# Whether each row won, as `winner` says.
read_winner <- function(input, winner, label, call) {
  if (is.null(winner)) {
    return(NULL)
  }
  refuse_if(is.null(label), call,
    "{.arg winner} needs {.arg auction} to say which bids met."
  )
  won <- resolve_columns(
    winner, "winner", input$data, length(input$bid), call,
    split = FALSE
  )[[1]]
  odd <- if (is.logical(won) || is.numeric(won)) !won %in% c(0, 1, NA) else TRUE
  for (row in which(odd)) {
    refuse(call,
      "{.arg winner} must be TRUE or 1 for a bid that won, and FALSE or 0 for
       any other.",
      x = "{locate_bid(input, row)} is {.val {as.character(won[row])}}.",
      i = "A comparison will do, as in {.code winner = ~firm == awarded_to}."
    )
  }
  refuse_if(!any(won == 1, na.rm = TRUE), call,
    "{.arg winner} must be TRUE or 1 for some bid."
  )
  as.logical(won)
}
