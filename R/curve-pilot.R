# A smooth stand-in for the truth, from which bandwidths and standard errors
# take the derivatives that they need.

pilot_bins <- 200

# The pilot at `pilot_bins + 1` even levels across the curve, as in the C++
# Pilot.
pilot_curve <- function(curve) {
  check_scale(bid_range(curve))
  cpp_pilot(curve)
}

# Q' at the pilot's levels.
pilot_gain <- function(pilot) {
  gain <- diff(pilot$value) / diff(pilot$rank)
  (c(gain[1], gain) + c(gain, last(gain))) / 2
}
