# The case study of Gkaravela, Lee and Chen, "Distributed Space Resource Logistics Architecture
# Optimization under Economies of Scale": distributed ISRU, three years, with a setup phase.
# "sourced" figures are stated in that paper's text. "assumed" ones are illustrative: the paper either does not
# state them, or prints them in figures that we have not seen. The five "calibrated" choices are where this file differs
# from the example `cislunar`. We picked them for their fit to the costs of the paper's Table 5, so they are not evidence.
format: 1
name: Cislunar campaign, distributed ISRU, with setup phase
horizon_days: 1098  # assumed: ends with the last delivery of year 3

nodes:  # sourced: Section 3.1; how each stores is assumed
  Earth: {storage: none}
  LEO: {free_up_to_days: 7}  # calibrated: a wait within a window needs no tanks, unlike Eq. 31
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
  water_tank: {holds: [water], capacity_kg_per_kg: 40}  # sourced: Table 4
  propellant_tank: {holds: [oxygen, hydrogen], capacity_kg_per_kg: 1.478}  # sourced: Table 4

vehicles:
  spacecraft:  # sourced: Table 4 and Section 3.1
    dry_mass_kg: 6000
    propellant_capacity_kg: 65000
    isp_s: 420
    mixture: {oxygen: 5.5, hydrogen: 1}
    flight_cost_usd: 500000

# sourced: the launch price and a window every six months (Table 4).
# assumed: delta-v (commonly tabulated values), and one day for each leg.
# calibrated: fluids need no tanks on the launcher, unlike Eq. 31.
# calibrated: the legs home fly just before each window, so that a stage can fly again at once.
arcs:
  launch: {from: Earth, to: LEO, flight_days: 1, departs: {first: 0, every: 182.5}, cost_usd_per_kg: 5000, contained: false}
  leo_geo: {from: LEO, to: GEO, delta_v_km_s: 4.33, flight_days: 1, departs: {first: 1, every: 182.5}}
  leo_eml1: {from: LEO, to: EML1, delta_v_km_s: 3.77, flight_days: 1, departs: {first: 1, every: 182.5}}
  geo_eml1: {from: GEO, to: EML1, delta_v_km_s: 1.38, flight_days: 1, departs: {first: 181.5, every: 182.5}}
  moon_eml1: {from: Moon, to: EML1, delta_v_km_s: 2.52, flight_days: 1, departs: {first: 181.5, every: 182.5}}
  eml1_moon: {from: EML1, to: Moon, delta_v_km_s: 2.52, flight_days: 1, departs: {first: 2, every: 182.5}}
  eml1_geo: {from: EML1, to: GEO, delta_v_km_s: 1.38, flight_days: 1, departs: {first: 2, every: 182.5}}
  eml1_leo: {from: EML1, to: LEO, delta_v_km_s: 3.77, flight_days: 1, departs: {first: 182.5, every: 182.5}}

plants:  # sourced: Eqs. 38-40 and Table 4; assumed: max_mass_kg, and $10M for the first 1000 kg
  swe:  # soil water extraction
    built_from: hardware
    makes: {water: 1}
    throughput_kg_per_year: {slope: 10.5, change: 0.1, every_kg: 3000}
    cost_usd: {slope: 10000, change: -0.1, every_kg: 3000, flat_below_kg: 1000}
    upkeep_kg_per_kg_year: {spares: 0.05}
    max_mass_kg: 21000
  dwe:  # direct water electrolysis
    built_from: hardware
    takes: {water: 9}
    makes: {oxygen: 8, hydrogen: 1}
    throughput_kg_per_year: {slope: 35, change: 0.1, every_kg: 3000}
    cost_usd: {slope: 10000, change: -0.1, every_kg: 3000, flat_below_kg: 1000}
    upkeep_kg_per_kg_year: {spares: 0.05}
    max_mass_kg: 21000

sites:  # sourced: the places; assumed: the days; calibrated: the paper's 1000 kg of initial plant is given for each kind
  moon_swe: {plant: swe, node: Moon, day: 3}
  moon_dwe: {plant: dwe, node: Moon, day: 3}
  eml1_dwe: {plant: dwe, node: EML1, day: 2}  # remove this line for concentrated ISRU
  initial_swe: {plant: swe, node: Moon, day: 3, existing_kg: 1000}
  initial_dwe: {plant: dwe, node: Moon, day: 3, existing_kg: 1000}

supplies:  # sourced: Tables 3-4; assumed: payload is released in the window when it is due
  spacecraft: {item: spacecraft, node: Earth, days: {first: 0, every: 182.5}, price_usd: 150000000, amount: 2}
  payload: {item: payload, node: Earth, days: {first: 730, every: 365}, amount: 40000}
  oxygen: {item: oxygen, node: Earth, days: {first: 0, every: 182.5}, price_usd: 0.15}
  hydrogen: {item: hydrogen, node: Earth, days: {first: 0, every: 182.5}, price_usd: 5.97}
  spares: {item: spares, node: Earth, days: {first: 0, every: 182.5}, price_usd: 10000}
  hardware: {item: hardware, node: Earth, days: {first: 0, every: 182.5}}
  water_tank: {item: water_tank, node: Earth, days: {first: 0, every: 182.5}, price_usd: 800}
  propellant_tank: {item: propellant_tank, node: Earth, days: {first: 0, every: 182.5}, price_usd: 1869}

demands:  # sourced: Table 3; calibrated: they fall at the end of each year, from year 2
  geo_payload: {item: payload, node: GEO, days: {first: 733, every: 365}, amount: 25000}
  moon_payload: {item: payload, node: Moon, days: {first: 733, every: 365}, amount: 15000}
  geo_oxygen: {item: oxygen, node: GEO, days: {first: 733, every: 365}, amount: 5000}
  eml1_oxygen: {item: oxygen, node: EML1, days: {first: 732, every: 365}, amount: 5000}
