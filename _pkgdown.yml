template:
  bootstrap: 5

reference:
- title: First-price auctions
  contents: [fpa_iq, fpa_gpv, fpa_ms, fpa_tilt, homogenization, pool_bidders]
- title: Unobserved heterogeneity, reserves that differ, and ascending auctions
  contents: [fpa_ml, heterogeneity, ascending]
- title: Covariates that do more than shift or scale
  contents: [fpa_aqr, coef.fpa_aqr, anova.fpa_aqr, fpa_local]
- title: Bidders who differ
  contents: [fpa_asymmetric, contains("interdependent"), -simulate_interdependent]
- title: Other games
  contents: [third_price, adverse_selection, hazard_game]
- title: Read a fit
  contents:
  - value_quantile
  - fitted.auction_fit
  - augment.auction_fit
  - summary.auction_fit
  - tidy.auction_fit
  - coef.auction_fit
  - autoplot.auction_fit
  - compare_fits
  - auction_fit
- title: Test the model
  contents: [diagnose, starts_with("test_"), estimate_crra]
- title: Forecast, or change the rules
  contents:
  - price_quantile
  - simulate.auction_fit
  - starts_with("counterfactual")
  - optimal_reserve
  - estimate_entry
- title: Data and simulation
  contents:
  - highway
  - caltrans_bids
  - starts_with("simulate_")
  - monte_carlo
  - autoplot.auction_study

articles:
- title: Guides
  navbar: ~
  contents: [iqauction, inference, estimators, policy, records]
- title: Other models
  navbar: Other models
  contents: [asymmetric, games]
- title: Evidence and methods
  navbar: Evidence and methods
  contents: [caltrans, accuracy, methods]
