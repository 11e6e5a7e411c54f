# A case of Table 5 (Gkaravela, Lee and Chen) under the calibrated assumptions.
format: 1
name: "Cislunar campaign, concentrated ISRU, with setup phase"
horizon_days: 1098
nodes:
  Earth: {storage: none}
  LEO: {free_up_to_days: 7}
  GEO: {free_up_to_days: 7}
  EML1: {free_up_to_days: 7}
  Moon: {free_up_to_days: 7}
commodities:
  payload: {}
  oxygen: {}
  hydrogen: {}
  water: {}
  spares: {}
  hardware: {}
  water_tank: {holds: [water], capacity_kg_per_kg: 40}
  propellant_tank: {holds: [oxygen, hydrogen], capacity_kg_per_kg: 1.478}
vehicles:
  spacecraft: {dry_mass_kg: 6000, propellant_capacity_kg: 65000, isp_s: 420, mixture: {oxygen: 5.5, hydrogen: 1}, flight_cost_usd: 500000}
arcs:
  launch: {from: Earth, to: LEO, flight_days: 1, departs: {first: 0, every: 182.5}, cost_usd_per_kg: 5000, contained: false}
  leo_geo: {from: LEO, to: GEO, flight_days: 1, departs: {first: 1, every: 182.5}, delta_v_km_s: 4.33}
  leo_eml1: {from: LEO, to: EML1, flight_days: 1, departs: {first: 1, every: 182.5}, delta_v_km_s: 3.77}
  geo_eml1: {from: GEO, to: EML1, flight_days: 1, departs: {first: 181.5, every: 182.5}, delta_v_km_s: 1.38}
  moon_eml1: {from: Moon, to: EML1, flight_days: 1, departs: {first: 181.5, every: 182.5}, delta_v_km_s: 2.52}
  eml1_moon: {from: EML1, to: Moon, flight_days: 1, departs: {first: 2, every: 182.5}, delta_v_km_s: 2.52}
  eml1_geo: {from: EML1, to: GEO, flight_days: 1, departs: {first: 2, every: 182.5}, delta_v_km_s: 1.38}
  eml1_leo: {from: EML1, to: LEO, flight_days: 1, departs: {first: 182.5, every: 182.5}, delta_v_km_s: 3.77}
plants:
  swe: {built_from: hardware, makes: {water: 1}, throughput_kg_per_year: {slope: 10.5, change: 0.1, every_kg: 3000}, cost_usd: {slope: 10000, change: -0.1, every_kg: 3000, flat_below_kg: 1000}, upkeep_kg_per_kg_year: {spares: 0.05}, max_mass_kg: 21000}
  dwe: {built_from: hardware, makes: {oxygen: 8, hydrogen: 1}, takes: {water: 9}, throughput_kg_per_year: {slope: 35, change: 0.1, every_kg: 3000}, cost_usd: {slope: 10000, change: -0.1, every_kg: 3000, flat_below_kg: 1000}, upkeep_kg_per_kg_year: {spares: 0.05}, max_mass_kg: 21000}
sites:
  moon_swe: {plant: swe, node: Moon, day: 3}
  moon_dwe: {plant: dwe, node: Moon, day: 3}
  initial_swe: {plant: swe, node: Moon, day: 3, existing_kg: 1000}
  initial_dwe: {plant: dwe, node: Moon, day: 3, existing_kg: 1000}
supplies:
  spacecraft: {item: spacecraft, node: Earth, days: {first: 0, every: 182.5}, amount: 2, price_usd: 150000000}
  payload: {item: payload, node: Earth, days: {first: 730, every: 365}, amount: 40000}
  oxygen: {item: oxygen, node: Earth, days: {first: 0, every: 182.5}, price_usd: 0.15}
  hydrogen: {item: hydrogen, node: Earth, days: {first: 0, every: 182.5}, price_usd: 5.97}
  spares: {item: spares, node: Earth, days: {first: 0, every: 182.5}, price_usd: 10000}
  hardware: {item: hardware, node: Earth, days: {first: 0, every: 182.5}}
  water_tank: {item: water_tank, node: Earth, days: {first: 0, every: 182.5}, price_usd: 800}
  propellant_tank: {item: propellant_tank, node: Earth, days: {first: 0, every: 182.5}, price_usd: 1869}
demands:
  geo_payload: {item: payload, node: GEO, days: {first: 733, every: 365}, amount: 25000}
  moon_payload: {item: payload, node: Moon, days: {first: 733, every: 365}, amount: 15000}
  geo_oxygen: {item: oxygen, node: GEO, days: {first: 733, every: 365}, amount: 5000}
  eml1_oxygen: {item: oxygen, node: EML1, days: {first: 732, every: 365}, amount: 5000}
