# Futures for the Mars example: whether its plant works is known only once it has landed. Every figure is illustrative.
format: 1
known_on_day: 213
futures:
  works: {probability: 0.6}
  weak:
    probability: 0.25
    set:
      outages.trouble: {site: methane plant, from_day: 213, level: 0.5}
      # Going without samples is modelled as buying them on the spot, at a penalty.
      supplies.no samples: &without {item: samples, node: Mars orbit, days: {first: 711, every: 780}, price_usd: 500000}
  dead:
    probability: 0.15
    set:
      outages.trouble: {site: methane plant, from_day: 213}
      supplies.no samples: *without
