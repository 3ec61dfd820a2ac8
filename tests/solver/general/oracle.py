"""Small random models over every mix of rules, and slow, obvious ways to solve and check them."""

import math
from dataclasses import dataclass, replace

import highspy
import numpy as np

from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.rules import resolve_rules
from mincover_solver.formulation.building import original_of
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.model.snapshot import certificate_of
from tests.solver import oracle as plain

SLACK = 1e-12


def instance_of(sets, costs=None, demands=None, values=None, groups=None, element_count=None):
    costs = [1] * len(sets) if costs is None else costs
    labels = None if groups is None else [f"g{group}" for group in range(max(groups) + 1)]
    instance = plain.instance_of(sets, costs, element_count)
    return replace(instance, demands=demands, values=values, groups=groups, group_labels=labels)


def problem_of(instance, **config):
    """The engine's own form, without presolve. Raises Infeasible where that is plain to see."""
    config = parse_config(config)
    whole = original_of(instance, config, resolve_rules(instance, config))[0]
    opened = whole.opened()
    return GeneralProblem(opened.model, whole.offset + opened.offset, whole.maximises)


def random_case(seed, kind="integer", elements=(1, 10), sets=(2, 13), density=(0.15, 0.6)):
    """An instance and a config. Its limits lie around a planted cover, so that they bind."""
    random = np.random.default_rng([seed, 12])

    def sometimes(share):
        return bool(random.random() < share)

    m, n = int(random.integers(*elements)), int(random.integers(*sets))
    holds = random.random((n, m)) < random.uniform(*density)
    planted = random.random(n) < min(random.uniform(0.2, 0.6), 10 / n)
    config, demands, values, groups = {}, None, None, None
    if sometimes(0.3):
        config["demand"] = int(random.choice([0, 2, 2, 2, 3]))
    if sometimes(0.3):
        demands = random.choice([-1, -1, 0, 1, 1, 2, 3], m)
    need = np.full(m, config.get("demand", 1))
    need = need if demands is None else np.where(demands < 0, need, demands)
    if sometimes(0.3):
        config["exact"] = True
    if sometimes(0.8):
        for i in range(m):
            if "exact" in config:
                holds[planted, i] = False
            holds[random.permutation(np.flatnonzero(planted))[: need[i]], i] = True
    if sometimes(0.3):  # work for presolve
        holds[random.integers(n)] = holds[random.integers(n)]
        holds[:, random.integers(m)] = holds[:, random.integers(m)]
    costs = plain.COSTS[kind](random, n)
    if sometimes(0.5):
        values = plain.COSTS[random.choice(["integer", "some zero", "cents", kind])](random, m)
    if sometimes(0.1):
        config["ignore_costs"] = True
    own = np.ones(n) if "ignore_costs" in config else costs

    if sometimes(0.35):
        config["budget"] = float(own[planted].sum() * random.choice([0.4, 0.7, 1, 1, 1.3]))
    if sometimes(0.3):
        config["max_sets"] = max(0, int(planted.sum() + random.integers(-2, 2)))
    if sometimes(0.3):
        config["min_coverage"] = float(random.choice([0, 0.3, 0.5, 0.75, 0.9, 1, 1]))
    if sometimes(0.25):
        worth = 1.0 if values is None else float(values.mean()) or 1.0
        config["penalty"] = float(own.mean() * random.choice([0, 0.25, 0.5, 1, 3])) / worth
    if sometimes(0.35):
        groups = random.integers(-1, random.integers(1, 5), n)
        groups[0] = max(groups.max(), 0)
        used = np.bincount(groups[planted] + 1, minlength=groups[0] + 2)[1:].tolist()
        for field, share, shift, same in (("max", 0.7, 1, max(used)), ("min", 0.4, -1, 1)):
            limits = {
                f"g{group}": max(0, count + shift * int(random.integers(-1, 2)))
                for group, count in enumerate(used)
                if sometimes(0.7)
            }
            if sometimes(share):
                config[f"{field}_per_group"] = limits if sometimes(0.5) else same
    named = random.permutation(n).tolist()
    if sometimes(0.25):
        config["required"] = [j for j in named[:2] if planted[j] or sometimes(0.3)]
    if sometimes(0.25):
        config["excluded"] = named[2 : random.integers(3, 5)]
    if sometimes(0.35):
        config["initial_cover"] = np.flatnonzero(planted ^ (random.random(n) < 0.15)).tolist()
        if not maximises(config) and sometimes(0.7):
            config["change_cost"] = float(random.choice(own) * random.choice([0, 0.1, 1, 1, 4]))
    config |= {flag: True for flag in ("cap_demand", "skip_uncoverable") if sometimes(0.2)}
    config |= _random_limits(np.random.default_rng([seed, 13]), planted, kind, config)
    members = [np.flatnonzero(row).tolist() for row in holds]
    return instance_of(members, costs, demands, values, groups, m), config


def amounts_case(seed, kind="integer", **sizes):
    """One of `random_case`, with amounts and demands that lie around what a few sets give."""
    instance, config = random_case(seed, kind, **sizes)
    random, m, rows = np.random.default_rng([seed, 14]), instance.element_count, instance.members
    config = {name: each for name, each in config.items() if name not in ("exact", "demand")}
    if seed % 11 == 10:  # a share of the sets that hold an element
        shares = random.choice([math.nan, math.nan, 0, 0.3, 0.5, 1], m)
        instance = replace(instance, demands=None, demand_shares=shares)
        return instance, config | {"demand_share": float(random.choice([0.1, 0.4, 2 / 3]))}
    style = random.choice(["unit", "few", "integer", "some zero", "cents", "cents", "wide", kind])
    if style == "wide":
        orders = 5 if instance.set_count < 20 else 1.5  # HiGHS is wrong with more
        amounts = 10 ** random.uniform(-orders, orders, len(rows))
    else:
        amounts = plain.COSTS[style](random, max(len(rows), 1))[: len(rows)].clip(max=1e280)
    if random.random() < 0.3 and style != kind:
        amounts = amounts * (10.0 ** random.integers(-9, 10, m))[rows]
    is_used = np.repeat(random.random(instance.set_count) < 0.35, np.diff(instance.starts))
    given = np.bincount(rows, amounts * is_used, m) * random.choice([0.3, 0.8, 1, 1, 1, 1.2], m)
    own = random.choice(3, m, p=random.dirichlet([1, 1, 0.5]))
    shares = random.choice([0, 0.1, 0.3, 0.3, 0.5, 0.5, 1], m)
    if random.random() < 0.6:
        config["demand_share"] = float(random.choice([0.1, 0.17, 0.3, 0.5]))
    elif random.random() < 0.8:
        config["demand"] = float(np.quantile(given, 0.3))
    own_demands, own_shares = np.where(own == 0, given, np.nan), np.where(own == 1, shares, np.nan)
    return replace(
        instance,
        demands=None,
        amounts=amounts,
        amount_demands=own_demands,
        demand_shares=own_shares,
    ), config


def _random_limits(random, planted, kind, config):
    n, added = len(planted), {}
    for number in range(random.choice([0, 0, 0, 1, 2, 4])):
        amounts = (random.random(n) < random.uniform(0.2, 0.9)).astype(float)
        sets = np.flatnonzero(amounts).tolist()
        if random.random() < 0.5:
            amounts *= plain.COSTS[random.choice(["few", "some zero", "cents", kind])](random, n)
            amounts = amounts.clip(max=1e290)
            sets = {j: float(amounts[j]) for j in sets}
        used, limit = math.fsum(amounts[planted]), {"name": f"L{number}", "sets": sets}
        least, most = sorted(used * random.choice([0.5, 0.8, 1, 1, 1.3], 2))
        for side in random.choice(["min", "max", "max", "min max"]).split():
            limit[side] = float(min(least if side == "min" else most, 1e290))
        added.setdefault("limits", []).append(limit)
    if random.random() < 0.15:
        added["min_sets"] = max(0, int(planted.sum() + random.integers(-1, 3)))
    if random.random() < 0.2:
        free = np.setdiff1d(
            np.flatnonzero(planted | (random.random(n) < 0.1)), config.get("excluded", [])
        )
        added["existing"] = random.permutation(free)[: random.integers(1, 3)].tolist()
    return added


def maximises(config):
    given = config.keys()
    return bool(given & {"budget", "max_sets"}) and not given & {"min_coverage", "penalty"}


@dataclass
class Statement:
    """A model as docs/models.md states it, in dense arrays. It shares no code with the solver."""

    instance: object
    config: dict
    held_at: object = None  # a value for each set, at which the LP must keep it

    def __post_init__(self):
        instance, config = self.instance, self.config
        n, m = instance.set_count, instance.element_count
        self.holds = np.zeros((n, m))  # the amounts
        owners = np.repeat(np.arange(n), np.diff(instance.starts))
        self.holds[owners, instance.members] = 1 if instance.amounts is None else instance.amounts
        self.cost = np.ones(n) if config.get("ignore_costs") else instance.costs
        self.value = np.ones(m) if instance.values is None else instance.values
        self.total = math.fsum(self.value)
        self.required, self.excluded, self.plan = (
            np.isin(range(n), config.get(field, []))
            for field in ("required", "excluded", "initial_cover")
        )
        self.is_new = ~np.isin(range(n), config.get("existing", []))
        self.cost = self.cost * self.is_new
        self.required, self.plan = self.required | ~self.is_new, self.plan | ~self.is_new
        self.demand = np.array([self._demand_of(i) for i in range(m)], float)
        holders = self.holds[~self.excluded].sum(axis=0)
        if config.get("cap_demand"):
            self.demand = np.minimum(self.demand, holders)
        self.enough = self.demand * (1 if instance.amounts is None else 1 - SLACK)
        self.uncoverable = holders < self.enough
        self.useful = self.holds if instance.amounts is None else self.holds.clip(max=self.demand)
        self.optional = bool(config.keys() & {"budget", "max_sets", "min_coverage", "penalty"})
        self.needed = np.full(m, not self.optional)
        if config.get("skip_uncoverable"):
            self.needed &= ~self.uncoverable
        self.maximises = maximises(config)
        names = instance.group_labels or []
        self.in_group = np.array([instance.groups == g for g in range(len(names))], int)
        self.in_group = self.in_group.reshape(len(names), n)
        self.most, self.fewest = (
            np.array([given.get(g, off) if isinstance(given, dict) else given for g in names])
            for off, field in ((math.inf, "max_per_group"), (0, "min_per_group"))
            for given in [config.get(field, off)]
        )
        limits = config.get("limits", [])
        if "min_sets" in config:
            limits = [*limits, {"sets": np.flatnonzero(self.is_new), "min": config["min_sets"]}]
        self.in_limit = np.zeros((len(limits), n))
        for row, limit in zip(self.in_limit, limits, strict=True):
            sets = limit["sets"]
            row[list(sets)] = list(sets.values()) if isinstance(sets, dict) else 1
        self.at_least = np.array([limit.get("min", 0) for limit in limits])
        self.at_most = np.array([limit.get("max", math.inf) for limit in limits])

    def _demand_of(self, i):
        instance, share = self.instance, self.config.get("demand_share")
        if instance.demands is not None and instance.demands[i] >= 0:
            return instance.demands[i]
        if instance.amount_demands is not None and instance.amount_demands[i] >= 0:
            return instance.amount_demands[i]
        if instance.demand_shares is not None and instance.demand_shares[i] >= 0:
            share = instance.demand_shares[i]
        if share is None:
            return self.config.get("demand", 1)
        demand = share * math.fsum(self.holds[:, i])
        return math.ceil(round(demand, 9)) if instance.amounts is None else demand

    def covered_by(self, sets):
        return self.holds[sets].sum(axis=0) >= self.enough

    def objectives(self, covers):
        """For a table with a row of 0 and 1 for each cover. NaN where it breaks a rule."""
        config, counts = self.config, covers @ self.holds
        covered, cost, in_group = (
            counts >= self.enough,
            covers @ self.cost,
            covers @ self.in_group.T,
        )
        obeys = (
            covered[:, self.needed].all(axis=1)
            & covers[:, self.required].all(axis=1)
            & ~covers[:, self.excluded].any(axis=1)
            & ((counts <= self.demand).all(axis=1) | (not config.get("exact")))
            & (cost <= config.get("budget", math.inf) * (1 + SLACK))
            & (covers @ self.is_new <= config.get("max_sets", math.inf))
            & (covered @ self.value >= config.get("min_coverage", 0) * self.total * (1 - SLACK))
            & ((self.fewest <= in_group) & (in_group <= self.most)).all(axis=1)
            & (covers @ self.in_limit.T >= self.at_least * (1 - SLACK)).all(axis=1)
            & (covers @ self.in_limit.T <= self.at_most * (1 + SLACK)).all(axis=1)
        )
        changes = config.get("change_cost", 0) * (covers != self.plan).sum(axis=1)
        prices = cost + ~covered @ (config.get("penalty", 0) * self.value) + changes
        return np.where(obeys, covered @ self.value if self.maximises else prices, math.nan)

    def objective_of(self, sets):
        return self.objectives(np.isin(range(len(self.cost)), sets).astype(int)[None])[0]

    def every_choice(self):
        n = len(self.cost)
        return np.arange(2**n)[:, None] >> np.arange(n) & 1

    def enumerated_optimum(self):
        """None if it is infeasible."""
        objectives = self.objectives(self.every_choice())
        if np.isnan(objectives).all():
            return None
        return float(np.nanmax(objectives) if self.maximises else np.nanmin(objectives))

    def highs_optimum(self, is_relaxed=False):
        """For costs that HiGHS can be trusted with."""
        config, highs = self.config, highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1, "presolve": "off"}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        n, m = self.holds.shape
        shifted = self.cost + config.get("change_cost", 0) * np.where(self.plan, -1, 1)
        prices = self.value * (1 if self.maximises else config.get("penalty", 0))
        least, most = self.required, ~self.excluded
        if self.held_at is not None:
            least, most = np.fmax(least, self.held_at - 1e-9), np.fmin(most, self.held_at + 1e-9)
        for cost, lower, upper in zip(
            [*(0 * shifted if self.maximises else shifted), *-prices],
            [*least, *self.needed],
            [*most, *[1] * m],
            strict=True,
        ):
            highs.addCol(cost, float(lower), float(upper), 0, [], [])
            if not is_relaxed:
                highs.changeColIntegrality(highs.getNumCol() - 1, highspy.HighsVarType.kInteger)

        def add(lower, of_sets, of_elements, upper):
            row = np.concatenate((of_sets * np.ones(n), of_elements * np.ones(m)))
            highs.addRow(lower, upper, np.count_nonzero(row), np.flatnonzero(row), row[row != 0])

        for i in range(m):
            unit = 1 if self.instance.amounts is None else self.demand[i] or 1
            add(0, self.useful[:, i] / unit, -self.demand / unit * (np.arange(m) == i), math.inf)
            if config.get("exact"):
                add(0, self.holds[:, i], 0, self.demand[i])
        add(0, self.cost, 0, config.get("budget", math.inf))
        add(0, self.is_new, 0, config.get("max_sets", math.inf))
        add(config.get("min_coverage", 0) * self.total, 0, self.value, math.inf)
        for members, fewest, most in zip(self.in_group, self.fewest, self.most, strict=True):
            add(fewest, members, 0, math.inf)
            add(0, members, 0, most)
        for amounts, least, most in zip(self.in_limit, self.at_least, self.at_most, strict=True):
            add(least, amounts, 0, most)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if is_relaxed:
            found = highs.getInfo().objective_function_value
            constant = prices.sum() + config.get("change_cost", 0) * self.plan.sum()
            return -found if self.maximises else found + constant
        return self.objective_of(np.flatnonzero(np.array(highs.getSolution().col_value[:n]) > 0.5))

    def certified(self, certificate):
        """The bound that its multipliers prove, and the size of the terms that make it up."""
        config, u = self.config, np.array(certificate.multipliers)
        b, k = certificate.budget_multiplier, certificate.max_sets_multiplier
        share = certificate.min_coverage_multiplier
        g = np.array(certificate.group_multipliers or np.zeros(len(self.in_group)))
        h = np.array(certificate.limit_multipliers or [])
        assert min(b, k, share) >= 0 and (config.get("exact") or (u >= 0).all())
        price = config.get("change_cost", 0)
        own = 0 * self.cost if self.maximises else self.cost + np.where(self.plan, -price, price)
        reduced = (
            own
            + b * self.cost
            + k * self.is_new
            - g @ self.in_group
            - h @ self.in_limit
            - self.useful @ u
        )
        terms = [*np.where(self.required, reduced, np.minimum(reduced, 0))[~self.excluded]]
        covered = u * self.demand - share * self.value
        left_out = self.value * (1 if self.maximises else config.get("penalty", 0))
        left_out = left_out + np.minimum(u, 0) * self.demand
        either = np.where(self.optional & (self.demand > 0), np.minimum(covered, left_out), covered)
        terms += [*np.where(self.uncoverable, left_out, either), price * self.plan.sum()]
        terms += [b and -b * config["budget"], k and -k * config["max_sets"]]
        terms.append(share and share * config["min_coverage"] * self.total)
        terms += [x * (self.fewest if x > 0 else self.most)[at] for at, x in enumerate(g) if x]
        terms += [x * (self.at_least if x > 0 else self.at_most)[at] for at, x in enumerate(h) if x]
        if self.maximises:
            terms = [self.total, *(-term for term in terms)]
        return math.fsum(terms), math.fsum(map(abs, terms)) + np.abs(self.useful * u).sum() + (
            abs(h) @ self.in_limit
        ).sum()


def assert_true(statement, snapshot, optimum):
    """Whatever it says so far."""
    if optimum is None:
        assert snapshot.cover is None
        assert snapshot.status in ("unknown", "infeasible")
        return
    assert snapshot.status != "infeasible"
    assert snapshot.lower_bound is None or snapshot.lower_bound <= optimum * (1 + 1e-9)
    assert snapshot.upper_bound is None or snapshot.upper_bound >= optimum * (1 - 1e-9)
    if snapshot.cover is not None:
        chosen = snapshot.cover.tolist()
        assert plain.close(snapshot.objective_value, statement.objective_of(chosen))
        assert snapshot.cost == math.fsum(statement.cost[chosen])
        covered = statement.covered_by(chosen)
        assert plain.close(snapshot.covered_value, math.fsum(statement.value[covered]))
        left_out = [] if snapshot.left_out is None else snapshot.left_out.tolist()
        assert left_out == np.flatnonzero(~covered & ~statement.uncoverable).tolist()
    instance = statement.instance
    if certificate := certificate_of(instance.element_labels, instance.group_labels, snapshot):
        proved, size = statement.certified(certificate)
        sign = -1 if statement.maximises else 1
        assert -1e-14 * size <= sign * (proved - certificate.bound) <= 1e-9 * size
        assert sign * (certificate.bound - optimum) <= 1e-12 * optimum


def assert_proves(statement, optimum, resume=None, **settings):
    """Every snapshot on the way is true, and the last is optimal or infeasible."""
    recorder = plain.Recorder()
    last = plain.solved(statement.instance, recorder, resume, **statement.config | settings)
    for snapshot in recorder.snapshots:
        assert_true(statement, snapshot, optimum)
    lowers = [s.lower_bound for s in recorder.snapshots if s.lower_bound is not None]
    uppers = [s.upper_bound for s in recorder.snapshots if s.upper_bound is not None]
    assert lowers == sorted(lowers)
    assert uppers == sorted(uppers, reverse=True)
    status = "infeasible" if optimum is None else "optimal"
    assert (last.status, last.stop_reason) == (status, "proved")
    assert last.objective == ("coverage" if statement.maximises else "cost")
    uncovered = [] if last.uncovered is None else last.uncovered.tolist()
    assert uncovered == np.flatnonzero(statement.uncoverable).tolist()
    if optimum is not None:
        assert last.lower_bound == last.upper_bound
        assert plain.close(last.objective_value, optimum)
        assert last.total_value == statement.total
        assert_none_is_useless(statement, last.cover.tolist())
    return last


def assert_none_is_useless(statement, chosen):
    """Only a tie, which keeps to the plan, may spare a set."""
    sign, objective = -1 if statement.maximises else 1, statement.objective_of(chosen)
    for dropped in chosen:
        without = statement.objective_of([j for j in chosen if j != dropped])
        assert not sign * (without - objective) < -1e-12 * objective
        if without == objective and not statement.config.keys() & {"penalty", "change_cost"}:
            rest = [j for j in chosen if j != dropped]
            lost = statement.covered_by(chosen) & ~statement.covered_by(rest)
            assert statement.value[lost].any() and statement.maximises  # below a last bit


def check_tiny(seed, kind, case=random_case, **settings):
    """One seeded model, against enumeration."""
    statement = Statement(*case(seed, kind))
    settings = {"presolve": bool(seed % 2), "seed": seed} | settings
    return assert_proves(statement, statement.enumerated_optimum(), **settings)


def middling_case(seed, kind, case=random_case):
    return case(seed, kind, elements=(20, 45), sets=(30, 70), density=(0.08, 0.2))


def check_middling(seed, kind, case=random_case, **settings):
    """One seeded model that takes a search, against HiGHS."""
    statement = Statement(*middling_case(seed, kind, case))
    return assert_proves(statement, statement.highs_optimum(), seed=seed, **settings)
