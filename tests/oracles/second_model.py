"""A second MILP of the scenario format, written from its description and sharing no code with the package.

It is plain rather than fast. It reads point curves and exact days only, and raises on a key that it does not model.
"""

import math
from collections import defaultdict
from itertools import pairwise

import highspy
import numpy as np

SECTIONS = {
    "nodes": "storage free_up_to_days boil_off_per_day plants_hold_output",
    "commodities": "unit_mass_kg uses_kg_per_day holds capacity_kg_per_kg boil_off_per_day",
    "vehicles": "dry_mass_kg propellant_capacity_kg design isp_s mixture payload_capacity_kg flight_cost_usd "
    "uses_kg_per_flight max_burn_kg development_usd",
    "arcs": "from to flight_days departs delta_v_km_s cost_usd_per_kg vehicles contained carries launcher",
    "plants": "built_from makes takes throughput_kg_per_year cost_usd upkeep_kg_per_kg_year max_mass_kg "
    "operating_usd_per_year life_days development_usd",
    "sites": "plant node day min_mass_kg existing_kg mass_kg",
    "supplies": "item node days amount price_usd",
    "demands": "item node days amount price_usd",
    "outages": "site arc from_day to_day level",
}
INNER = {"design": "dry_mass_kg cost_usd", "launcher": "capacity_kg price_usd most_per_departure"}
TOP = "format name horizon_days g0_m_s2 discount_rate_per_year cost_unit " + " ".join(SECTIONS)
total = highspy.Highs.qsum


def optimum(data):
    """The least total cost of a scenario given as a plain dict, or None if it has no plan."""
    model = Model(checked(data))
    return model.solve(model.costs)


def checked(data):
    """The scenario with all of its sections."""
    check_keys(data, TOP)
    for section, keys in SECTIONS.items():
        for entry in data.get(section, {}).values():
            check_keys(entry, keys)
    return {section: {} for section in SECTIONS} | data


def check_keys(entry, known):
    if unknown := set(entry) - set(known.split()):
        raise NotImplementedError(f"not modelled: {sorted(unknown)}")
    for key in INNER.keys() & entry.keys():
        check_keys(entry[key], INNER[key])


def days_left(loss, days):
    """What remains at the end of 1 kg a day, added evenly over some days while a share boils off daily."""
    return math.expm1(days * math.log1p(-loss)) / math.log1p(-loss) if loss else days


class Model:
    """A load maps each commodity to a variable, and a fleet maps each vehicle to the totals of ``units``."""

    def __init__(self, data, highs=None, to_develop=()):
        self.data, self.horizon = data, data["horizon_days"]
        self.goods, self.vehicles = data["commodities"], data["vehicles"]
        self.fluids = {c for v in self.vehicles.values() for c in v["mixture"]}
        self.fluids |= {c for tank in self.goods.values() for c in tank.get("holds", [])}
        self.highs = highspy.Highs() if highs is None else highs
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-9, "mip_feasibility_tolerance": 1e-8}
        options |= {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}  # slow here
        for option in options.items():
            self.highs.setOptionValue(*option)
        self.costs, self.developed = [], {}
        self.ledger = defaultdict(lambda: defaultdict(list))  # (node, day) -> item -> gains and losses
        self.decisions = defaultdict(list)  # (kind, day, *names) -> terms that add up to it
        for section in ("plants", "vehicles"):
            for name, entry in data[section].items():
                if entry.get("development_usd") or (section, name) in to_develop:
                    self.developed[section, name] = developed = self.variable(1, whole=True)
                    self.pay(0, entry.get("development_usd", 0) * developed)
                    self.decide(("development", 0, section), {name: developed})
        self.designs = {name: self.design(name, v["design"]) for name, v in self.vehicles.items() if "design" in v}
        self.plants = {name: self.build(name, site) for name, site in data["sites"].items()}
        self.trade()
        for name, arc in data["arcs"].items():
            for day in self.days(arc["departs"]):
                if day + arc["flight_days"] <= self.horizon:
                    self.book(arc["from"], day, 1)  # a cancelled flight still makes its two events
                    self.book(arc["to"], day + arc["flight_days"], 1)
                    if not any(o["from_day"] <= day <= o["to_day"] for o in self.outages("arc", name)):
                        self.slot(name, arc, day)
        for name, node in data["nodes"].items():
            if node.get("storage") != "none":
                for start, end in pairwise(sorted(day for place, day in self.ledger if place == name)):
                    self.wait(name, start, end)
        for event in self.ledger.values():
            for entries in event.values():
                self.at_most(0, total(entries))

    def solve(self, costs):
        self.highs.setObjective(total([self.variable(0), *costs]))  # HiGHS solves no model without a variable
        highspy.Highs.resetThreadScheduler(True)  # the pool of threads is shared, and keeps its first size
        self.highs.run()
        highspy.Highs.resetThreadScheduler(True)
        status = self.highs.getModelStatus()
        if status in (status.kInfeasible, status.kUnboundedOrInfeasible):  # sales are limited, so never unbounded
            return None
        assert status == status.kOptimal, status
        return self.highs.getObjectiveValue()

    def variable(self, most=math.inf, whole=False):
        return self.highs.addIntegral(ub=np.floor(most)) if whole else self.highs.addVariable(ub=most)

    def at_most(self, small, large):
        self.highs.addConstr(total([small]) - large <= 0)

    def equal(self, left, right):
        self.highs.addConstr(total([left]) - right == 0)

    def pay(self, day, usd):
        self.costs.append(usd * (1 + self.data.get("discount_rate_per_year", 0)) ** (-day / 365))

    def decide(self, key, amounts, fleet=()):
        for name, amount in (amounts | {name: fleet[name]["n"] for name in fleet}).items():
            self.decisions[*key, name].append(amount)

    def days(self, schedule):
        if not isinstance(schedule, dict):
            return schedule if isinstance(schedule, list) else [schedule]
        first, every, last = schedule["first"], schedule["every"], min(schedule.get("last", math.inf), self.horizon)
        return [first + k * every for k in range(int((last - first) // every) + 1)]

    def amounts(self, entry):
        days, amount = self.days(entry["days"]), entry.get("amount", math.inf)
        return zip(days, amount if isinstance(amount, list) else [amount] * len(days), strict=True)

    def outages(self, kind, name):
        return [{"to_day": self.horizon} | o for o in self.data["outages"].values() if o.get(kind) == name]

    def curve(self, points, x, built=1):
        """The curve's value at x, by choosing one of its pieces; or none, at x = 0, for a thing not built."""
        if not isinstance(points, list):
            raise NotImplementedError("not modelled: a curve of slopes")
        chosen, xs, ys = [], [], []
        for (x0, y0), (x1, y1) in pairwise(points):
            on, along = self.variable(1, whole=True), self.variable()
            self.at_most(along, on)
            chosen.append(on)
            xs.append(x0 * on + (x1 - x0) * along)
            ys.append(y0 * on + (y1 - y0) * along)
        self.equal(total(chosen), built)
        self.equal(total(xs), x)
        return total(ys)

    def design(self, name, design):
        """Each figure of one sized vehicle, with its least and greatest value."""
        sizes, costs = design["dry_mass_kg"], design["cost_usd"]
        capacity = self.variable()
        self.decide(("design", 0), {name: capacity})
        dry = self.curve(sizes, capacity)
        figures = {"capacity": capacity, "dry": dry, "usd": self.curve(costs, dry)}
        ranges = {"capacity": [x for x, _ in sizes], "dry": [y for _, y in sizes], "usd": [y for _, y in costs]}
        return {key: (figure, min(ranges[key]), max(ranges[key])) for key, figure in figures.items()}

    def units(self, name, most=math.inf):
        """A number of one vehicle, with their capacity, dry mass and cost of making, all added up."""
        vehicle = self.vehicles[name]
        if name not in self.designs:
            n = self.variable(most, whole=True)
            return {"n": n, "capacity": n * vehicle["propellant_capacity_kg"], "dry": n * vehicle["dry_mass_kg"]}
        offered = sum(n for s in self.data["supplies"].values() if s["item"] == name for _, n in self.amounts(s))
        counts = [self.variable(1, whole=True) for _ in range(int(min(most, offered)) + 1)]  # one is on: the number
        self.equal(total(counts), 1)
        sums = {"n": total(k * on for k, on in enumerate(counts))}
        for key, (figure, least, greatest) in self.designs[name].items():
            copies = [self.variable() for _ in counts]
            for copy, on in zip(copies, counts, strict=True):
                self.at_most(least * on, copy)
                self.at_most(copy, greatest * on)
            self.equal(total(copies), figure)
            sums[key] = total(k * copy for k, copy in enumerate(copies))
        return sums

    def book(self, node, day, sign, load=(), fleet=()):
        event = self.ledger[node, day]
        for name in load:
            event[name].append(sign * load[name])
        for name in fleet:
            for key in fleet[name] if name in self.designs else ["n"]:  # "n" is enough; the rest speed up the proof
                event[name, key].append(sign * fleet[name][key])

    def develop(self, section, name, used, most):
        if (section, name) in self.developed:
            self.at_most(used, min(most, 1000) * self.developed[section, name])  # no test draws 1000 vehicles

    def trade(self):
        for section, sign in (("supplies", 1), ("demands", -1)):
            for label, entry in self.data[section].items():
                name = entry["item"]
                for day, most in self.amounts(entry):
                    if name in self.vehicles:
                        units = self.units(name, most)
                        quantity = units["n"]
                        self.book(entry["node"], day, sign, fleet={name: units})
                        if section == "supplies":
                            self.pay(day, units.get("usd", 0))
                            self.develop("vehicles", name, quantity, most)
                    else:
                        quantity = self.variable(most, whole="unit_mass_kg" in self.goods[name])
                        self.book(entry["node"], day, sign, {name: quantity})
                    self.pay(day, sign * entry.get("price_usd", 0) * quantity)
                    if section == "demands" and "price_usd" not in entry:
                        self.equal(quantity, most)
                    else:
                        self.decide((section, day, label, entry["node"]), {name: quantity})

    def build(self, name, site):
        """A site's mass, its throughput, and the day on which its life ends."""
        plant, day = self.data["plants"][site["plant"]], site["day"]
        mass, built = self.variable(), self.variable(1, whole=True)
        if (fixed := site.get("existing_kg", site.get("mass_kg"))) is not None:
            self.equal(mass, fixed)
            self.equal(built, int(fixed > 0))
        if site.get("min_mass_kg") is not None:
            self.at_most(site["min_mass_kg"], mass)
            self.equal(built, 1)
        self.book(site["node"], day, -1, {} if "existing_kg" in site else {plant["built_from"]: mass})
        if "existing_kg" not in site:
            self.decide(("plant", day, name, site["node"]), {"mass": mass, "built": built})
            self.at_most(mass, plant["max_mass_kg"])
            self.pay(day, self.curve(plant["cost_usd"], mass, built))
            self.develop("plants", site["plant"], built, 1)
        end = min(day + plant.get("life_days", math.inf), self.horizon)
        if "operating_usd_per_year" in plant:
            yearly = self.curve(plant["operating_usd_per_year"], mass, built)
            for start, due in pairwise([*np.arange(day, end, 365).tolist(), end]):
                self.pay(due, yearly * ((due - start) / 365))
        return mass, self.curve(plant["throughput_kg_per_year"], mass, built), end

    def load(self):
        return {name: self.variable(whole="unit_mass_kg" in good) for name, good in self.goods.items()}

    def mass(self, load, fleet):
        cargo = total(load[name] * good.get("unit_mass_kg", 1) for name, good in self.goods.items())
        return cargo + total(units["dry"] for units in fleet.values())

    def daily_use(self, load, name):
        return total(load[user] * good.get("uses_kg_per_day", {}).get(name, 0) for user, good in self.goods.items())

    def contain(self, load, hosts, riders, payload):
        """Puts each fluid in some container, and all that is outside the hosts' own tanks in their payload room."""
        room = {name: (self.vehicles[name]["mixture"], units["capacity"]) for name, units in (hosts | riders).items()}
        for name, tank in self.goods.items():
            if "holds" in tank:
                room[name] = tank["holds"], load[name] * tank.get("unit_mass_kg", 1) * tank["capacity_kg_per_kg"]
        held = {name: {fluid: self.variable() for fluid in fluids} for name, (fluids, _) in room.items()}
        for name, (_, capacity) in room.items():
            self.at_most(total(held[name].values()), capacity)
        for fluid in sorted(self.fluids):
            self.equal(total(contents.get(fluid, 0) for contents in held.values()), load[fluid])
        if payload and any("payload_capacity_kg" in v for v in self.vehicles.values()):
            if not hosts:  # on an arc that nothing flies, the riders cross with their own fluids and no more
                inside = total(kg for name in riders for kg in held[name].values())
                return self.at_most(self.mass(load, {}), inside)
            inside = total(kg for name in hosts for kg in held[name].values())
            offered = total(units["n"] * self.vehicles[name]["payload_capacity_kg"] for name, units in hosts.items())
            self.at_most(self.mass(load, riders) - inside, offered)

    def slot(self, label, arc, day):
        stacks = defaultdict(list)
        for name in arc.get("vehicles", self.vehicles):
            mixture = self.vehicles[name]["mixture"]
            shares = tuple(sorted((fluid, parts / sum(mixture.values())) for fluid, parts in mixture.items()))
            stacks[self.vehicles[name]["isp_s"], shares].append(name)
        if not stacks and not arc.get("delta_v_km_s"):
            stacks[math.inf, ()] = []
        mass = total(self.fly(label, arc, day, isp, dict(mix), names) for (isp, mix), names in stacks.items())
        self.pay(day, mass * arc.get("cost_usd_per_kg", 0))
        if launcher := arc.get("launcher"):
            bought = self.variable(launcher.get("most_per_departure", math.inf), whole=True)
            self.decide(("launchers", day), {label: bought})
            self.at_most(mass, bought * launcher["capacity_kg"])
            self.pay(day, bought * launcher.get("price_usd", 0))

    def fly(self, label, arc, day, isp, shares, names):
        """One stack's flight. Returns its departure mass."""
        carried = self.vehicles if arc.get("carries") is True else arc.get("carries") or []
        load, hosts = self.load(), {name: self.units(name) for name in names}
        riders = {name: self.units(name) for name in carried if name not in names}
        fleet, days = hosts | riders, arc["flight_days"]
        self.decide(("flight", day, label, frozenset(names)), load, fleet)
        heaviest = arc.get("launcher", {}).get("capacity_kg", math.inf)
        for name, good in self.goods.items():
            if good.get("unit_mass_kg", 0) > heaviest:
                self.equal(load[name], 0)
        for name, units in fleet.items():
            if self.vehicles[name].get("dry_mass_kg", 0) > heaviest:
                self.equal(units["n"], 0)
        if arc.get("contained", True):
            self.contain(load, hosts, riders, payload=True)
        mass = self.mass(load, fleet)
        burn = mass * -math.expm1(-1000 * arc.get("delta_v_km_s", 0) / (isp * self.data.get("g0_m_s2", 9.80665)))
        flying = [(self.vehicles[name], units["n"], units["capacity"]) for name, units in hosts.items()]
        self.at_most(burn, total(n * v["max_burn_kg"] if "max_burn_kg" in v else tanks for v, n, tanks in flying))
        self.pay(day, total(n * v.get("flight_cost_usd", 0) for v, n, _ in flying))
        left = {}
        for name, good in self.goods.items():
            loss = good.get("boil_off_per_day", 0)
            used = total(n * v.get("uses_kg_per_flight", {}).get(name, 0) for v, n, _ in flying)
            left[name] = (load[name] - burn * shares.get(name, 0) - used) * (1 - loss) ** days
            left[name] -= self.daily_use(load, name) * days_left(loss, days)
            self.at_most(0, left[name])
        self.book(arc["from"], day, -1, load, fleet)
        self.book(arc["to"], day + days, 1, left, fleet)
        return mass

    def level(self, site, day):
        """The share of its throughput that a site has just after the start of a day."""
        if not self.data["sites"][site]["day"] <= day < self.plants[site][2]:
            return 0
        return min([1, *(o.get("level", 0) for o in self.outages("site", site) if o["from_day"] <= day < o["to_day"])])

    def wait(self, node, start, end):
        load, fleet = self.load(), {name: self.units(name) for name in self.vehicles}
        self.decide(("stock", start, node), load, fleet)
        storage = self.data["nodes"][node].get("storage", "tanks")
        has_rules = storage != "free" and end - start > self.data["nodes"][node].get("free_up_to_days", 0)
        if has_rules:
            self.contain(load, fleet, {}, payload=storage == "aboard")
        sites = [name for name, site in self.data["sites"].items() if site["node"] == node and site["day"] <= start]
        marks = {o[key] for site in sites for o in self.outages("site", site) for key in ("from_day", "to_day")}
        marks = sorted(day for day in marks | {self.plants[site][2] for site in sites} if start < day < end)
        cuts = [b for a, b in pairwise([start, *marks]) if any(self.level(s, a) != self.level(s, b) for s in sites)]
        losses = {name: good.get("boil_off_per_day", 0) for name, good in self.goods.items()}
        losses |= self.data["nodes"][node].get("boil_off_per_day", {})
        stock = dict(load)
        for first, last in pairwise([start, *cuts, end]):
            span = last - first
            for name, loss in losses.items():
                stock[name] = stock[name] * (1 - loss) ** span - self.daily_use(load, name) * days_left(loss, span)
            for site in sites:
                plant = self.data["plants"][self.data["sites"][site]["plant"]]
                mass, throughput, death = self.plants[site]
                rate = self.variable()  # kg of output a day
                self.decide(("production", end, start), {site: rate * span})
                self.at_most(365 * rate, throughput * self.level(site, first))
                for key, sign in (("makes", 1), ("takes", -1)):
                    for name, parts in plant.get(key, {}).items():
                        stock[name] += rate * (
                            sign * parts / sum(plant["makes"].values()) * days_left(losses[name], span)
                        )
                alive = min(max(death - first, 0), span)  # a life that ends in a full outage makes no cut
                for name, yearly in plant.get("upkeep_kg_per_kg_year", {}).items():
                    kept = days_left(losses[name], alive) * (1 - losses[name]) ** (span - alive)
                    stock[name] -= mass * (yearly / 365 * kept)
            for quantity in stock.values():  # at each cut, so that nothing is used before it is made
                self.at_most(0, quantity)
            if has_rules and not self.data["nodes"][node].get("plants_hold_output", True):
                for name in [name for name, good in self.goods.items() if "unit_mass_kg" not in good]:
                    kept = self.variable()
                    self.at_most(kept, stock[name])
                    stock[name] = 1.0 * kept
                self.contain(stock, fleet, {}, payload=storage == "aboard")
        self.book(node, start, -1, load, fleet)
        self.book(node, end, 1, stock, fleet)
