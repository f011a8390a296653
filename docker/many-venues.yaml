# Values for the chart: one synthetic market, and a venue for each team that follows it.
defaults:
  follow: {venue: market}
  config: |
    [venue]
    accept_any = true

    [storage]
    keep_days = 7

venues:
  market:
    config: "" # The demo venue.
    env: {PSXSIM_MARKET_SEED: 7, PSXSIM_STORAGE_KEEP_DAYS: 1}
  algo: {}
  retail:
    follow: {symbols: [ZWZZT]}
  nightly:
    storage: {persistent: false}
