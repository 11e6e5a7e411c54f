format: 1
name: A well, sized before the need is known
horizon_days: 365.0
nodes:
  Moon: {storage: free}
commodities:
  kit: {}
  water: {}
vehicles: {}
arcs: {}
plants:
  well:
    built_from: kit
    makes: {water: 1.0}
    throughput_kg_per_year:
    - [0.0, 0.0]
    - [1000.0, 10000.0]
    cost_usd:
    - [0.0, 0.0]
    - [1000.0, 30000.0]
    max_mass_kg: 1000.0
sites:
  well: {plant: well, node: Moon, day: 0.0}
supplies:
  kit:
    item: kit
    node: Moon
    days: [0.0]
  water:
    item: water
    node: Moon
    days: [365.0]
    price_usd: 10.0
demands:
  water:
    item: water
    node: Moon
    days: [365.0]
    amount: 1000.0
