format: 1
known_on_day: 100
futures:
  low: {probability: 0.6}
  middle:
    probability: 0.3
    set: {demands.water.amount: 3000}
  high:
    probability: 0.1
    set: {demands.water.amount: 6000}
