"""Calendar dates in place of days."""

import json
import random
from datetime import UTC, date, datetime, timedelta, timezone

import jsonschema
import numpy as np
import pandas as pd
import pytest
from builders import HALF, cost, either, hop, run, well
from campaigns import draws, troubled_campaign
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

import isru
from isru.hedging.futures import FuturesFile, load_futures
from isru.scenario.files import to_yaml
from isru.scenario.json_schema import json_schema

SCHEMA = jsonschema.Draft202012Validator(json_schema())
DATED = {"start_date": "2028-01-01"}  # a leap year, so 25 March is day 31 + 29 + 24 = 84
SITE = "sites.well.day"
FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%Y", "%Y-%j", "%G-W%V-%u", "%A, %B %d, %Y", "%Y%m%d"]


def schema_accepts(day):
    data = well(DATED).to_dict()
    data["sites"]["well"]["day"] = day
    return SCHEMA.is_valid(data)


def problem(changes):
    with pytest.raises(isru.InputError) as error:
        well(changes)
    (only,) = error.value.problems
    return only


@pytest.mark.parametrize(
    "typed",
    [
        *("2028-03-25", "2028/3/25", "2028.03.25", "25/03/2028", "3/25/2028", "25.3.2028", "20280325", "2028-085"),
        *("25 March 2028", "25th of march 2028", "25-MAR-2028", "25Mar2028", "25.\xa0Mar 2028", "2028-Mar-25"),
        *("March 25, 2028", "Mar. 25th 2028", "Saturday, 25 March 2028", "2028-W12-6", "2028-03-25 00:00:00"),
        *("2028-03-25T00:00:00.000Z", "2028-03-25T00:00+00:00", "3/25/2028 12:00 AM", "2028-03-25 00:00 UTC"),
    ],
)
def test_a_spelling_with_one_meaning(typed):
    assert well(DATED | {SITE: typed}).sites["well"].day == 84
    assert well({"start_date": typed}).start_date == date(2028, 3, 25)
    assert schema_accepts(typed)
    SCHEMA.validate(well().to_dict() | {"start_date": typed})


@pytest.mark.parametrize(
    ("value", "day"),
    [
        (date(2028, 3, 25), 84),
        (datetime(2028, 3, 25, 18), 84.75),
        (datetime(2028, 3, 25, tzinfo=UTC), 84),
        (np.datetime64("2028-03-25"), 84),
        (np.datetime64("2028-03-25T06", "ns"), 84.25),
        (np.array("2028-03-25", "datetime64[ns]"), 84),
        (pd.Timestamp("2028-03-25"), 84),
        (pd.Period("2028-03-25"), 84),
        (20280325, 84),
        ("03/03/2028", 62),
        ("25 Mar 2028 6:00 pm", 84.75),
        ("2028–03–25 6pm", 84.75),
        ("20280325T1800", 84.75),
        ("1/2 days", 0.5),
    ],
    ids=repr,
)
def test_a_date_of_any_type(value, day):
    assert well({"start_date": pd.Timestamp(2028, 1, 1), SITE: value}).sites["well"].day == day


@pytest.mark.parametrize(
    ("typed", "cause", "schema_can_tell"),
    [
        ("02/01/2028", "could have its day or its month first", True),
        ("2.1.2028 12:00", "could have its day or its month first", True),
        ("25-Mar-28", "four-digit year", True),
        ("28/03/25", "four-digit year", True),
        ("March 2028", "a day, a month and", True),
        ("2028-03", "a day, a month and", True),
        ("2028-13-01", "a day, a month and", True),
        ("2028-03-25T12:00+02:00", "has a time zone", True),
        ("2028-03-25 12:00 EST", "has a time zone", True),
        ("03/2028", "is not a date", False),
        ("03/25", "is not a date", False),
        ("2028/085", "is not a date", False),
        ("2028-03-25,2028-04-01", "put a list in square brackets", True),
        ("46837", "Excel's serial number", False),
        ("2028-02-30", "is not in the calendar", False),
        ("2027-366", "is not in the calendar", False),
        ("2028-W53-1", "is not in the calendar", False),
        ("Friday 25 March 2028", "it is a Saturday", False),
        ("2027-12-31", "is before the start_date, 2028-01-01", False),
        ("2029-01-01", "2029-01-01 (day 366) is past the horizon, 2028-12-31 (day 365)", False),
    ],
)
def test_a_bad_date_is_refused_by_its_key_and_its_cause(typed, cause, schema_can_tell):
    message = problem(DATED | {SITE: typed})
    assert message.startswith(SITE) and cause in message
    assert schema_accepts(typed) != schema_can_tell


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({SITE: date(2028, 3, 25)}, SITE, "has no start_date"),
        ({"horizon_days": "2029-01-01"}, "horizon_days", "has no start_date"),
        ({"start_date": "01/02/2028", SITE: "2028-03-25"}, "start_date", "its day or its month first"),
        ({"start_date": 2028}, "start_date", "is not a date"),
        ({"start_date": "2028-01-01 09:00"}, "start_date", "has a time of day"),
        (DATED | {SITE: datetime(2028, 3, 25, tzinfo=timezone(timedelta(hours=1)))}, SITE, "has a time zone"),
        (DATED | {SITE: pd.Period("2028")}, SITE, "expected a number"),
        (DATED | {"plants.well.life_days": "2028-03-25"}, "plants.well.life_days", "is a length of time"),
        (DATED | {"demands.water.days": {"first": 0, "every": date(2028, 2, 1)}}, "demands", "is a length of time"),
        (DATED | {"demands.water.amount": np.datetime64("1970-01-02", "ns")}, "demands", "expected a number"),
        (DATED | {"demands.water.days": ["2028-03-25", 84]}, "demands.water", "2028-03-25 (day 84) twice"),
    ],
)
def test_a_date_in_the_wrong_place(changes, key, cause):
    message = problem(changes)
    assert message.startswith(key) and cause in message


@pytest.mark.slow
@given(st.dates(date(1900, 1, 1), date(2200, 1, 1)), st.integers(0, 365), st.sampled_from(FORMS))
def test_every_date_is_its_day(start, day, form):
    typed = (start + timedelta(day)).strftime(form)
    assert well({"start_date": start, SITE: typed}).sites["well"].day == day
    assert schema_accepts(typed)


@pytest.mark.slow
@given(
    st.lists(st.sampled_from(["2028", "3", "03", "25", "28", "Mar", "march", "3rd"]), min_size=3, max_size=3),
    st.sampled_from(["-", "/", ".", " ", ", "]),
    st.sampled_from(["", "", " 6:30", "T06:30Z", " 6:30 CET"]),
)
def test_the_schema_agrees_with_the_reader(words, mark, clock):
    typed = mark.join(words) + clock
    try:
        well(DATED | {SITE: typed})
    except isru.InputError:
        assert not schema_accepts(typed)
    else:
        assert schema_accepts(typed)


def in_dates(data, start, rng, key=""):
    """The campaign with each of its days as a date, in a random type or spelling."""
    if isinstance(data, dict):
        return {name: in_dates(value, start, rng, name) for name, value in data.items()}
    if key not in ("horizon_days", "departs", "days", "first", "last", "day", "from_day", "to_day"):
        return data
    if isinstance(data, list):
        return [in_dates(value, start, rng, key) for value in data]
    day = start + timedelta(data)
    return rng.choice([day, np.datetime64(day), pd.Timestamp(day), *map(day.strftime, FORMS)])


@pytest.mark.filterwarnings("ignore::isru.InputWarning")
@draws(1, 4)
def test_a_campaign_in_dates_and_in_days_gives_one_plan(seed):
    rng, data = random.Random(seed), troubled_campaign(seed)
    start = date(2027, 9, 1) + timedelta(rng.randrange(180))  # so that it holds a leap day
    dated = isru.load(in_dates(data, start, rng) | {"start_date": start})
    assert dated.to_dict() == isru.load(data).to_dict() | {"start_date": str(start)}
    one, other = isru.solve(dated), isru.solve(isru.load(data))
    assert one.total_cost_usd == other.total_cost_usd
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name])


def test_a_comma_in_a_date_needs_no_quotes(tmp_path):
    data = well(DATED).to_dict()
    data["demands"]["water"]["days"], data["sites"]["well"]["day"] = "LIST", "ONE"
    text = to_yaml(data).replace("LIST", "[March 25, 2028, 90, Sunday, 31 December 2028]").replace("ONE", "Jan 2, 2028")
    (tmp_path / "mine.yaml").write_text(text)
    scenario = isru.load(tmp_path / "mine.yaml")
    assert (scenario.demands["water"].days, scenario.sites["well"].day) == ((84, 90, 365), 1)


@pytest.mark.usefixtures("without_figures")
def test_what_is_saved_is_in_days(tmp_path):
    (tmp_path / "mine.yaml").write_text(to_yaml(well()))
    flags = ["--set", f"{SITE}=25 March 2028", "--set", "start_date=2028-01-01", "--out", "plan"]
    assert run("solve", "mine.yaml", *flags, cwd=tmp_path).returncode == 0
    saved = YAML(typ="safe").load(tmp_path / "plan/scenario.yaml")
    assert (saved["start_date"], saved["sites"]["well"]["day"]) == ("2028-01-01", 84)
    assert isru.load_plan(tmp_path / "plan").scenario == well(DATED | {SITE: 84})
    assert "start_date" not in well().to_dict()  # so the hashes of earlier sweeps still hold


def test_futures_in_dates(tmp_path):
    def futures(known, first):
        return either(known, HALF | {"outages.dry": {"site": "well", "from_day": first}})

    jsonschema.validate(futures("25 Mar 2028", "2028-04-01"), json_schema(FuturesFile))
    hedged = isru.hedge(well(DATED), futures("25 Mar 2028", date(2028, 4, 1)))
    assert hedged.total_cost_usd == isru.hedge(well(), futures(84, 91)).total_cost_usd
    isru.save_hedge(hedged, tmp_path, figures=False)
    assert YAML(typ="safe").load(tmp_path / "futures.yaml") == futures(84, 91)
    assert isru.load_hedge(tmp_path) == hedged
    assert "known on 2028-03-25 (day 84)" in str(hedged)
    (top,) = isru.plots.branches(hedged).axes[0].child_axes
    assert top.get_xlabel() == "Date"

    with pytest.raises(isru.InputError, match="known_on_day: .*has no start_date"):
        isru.hedge(well(), futures("2028-03-25", 91))
    with pytest.raises(isru.InputError, match="other.set.start_date: must be the scenario's own"):
        isru.hedge(well(DATED), either(84, {"start_date": "2029-01-01"}))


@pytest.mark.usefixtures("without_workers", "without_figures")
def test_a_sweep_over_dates(tmp_path):
    def days_solved(vary, folder):
        results = isru.sweep(well(DATED), vary, tmp_path / folder)
        days = [isru.load_plan(tmp_path / folder / plan).scenario.sites["well"].day for plan in results["plan"]]
        return days, json.loads((tmp_path / folder / "sweep.json").read_text())["vary"]

    assert days_solved({SITE: pd.date_range("2028-03-25", periods=2)}, "a") == ([84, 85], {SITE: [84, 85]})
    assert days_solved({"when": {"late": {SITE: date(2028, 3, 25)}}}, "b") == ([84], {"when": {"late": {SITE: 84}}})
    both = {SITE: ["2028-03-25", "20280326"], "start_date": ["2028-01-01", "2028-03-01"]}
    assert days_solved(both, "c")[0] == [84, 24, 85, 25]


def test_a_function_takes_a_date_for_a_day():
    scenario = hop(DATED)
    model = isru.Model(scenario)
    plan = isru.solve(model)
    assert model.flown("cargo", days=(date(2028, 1, 1), "2028-01-05")).value == pytest.approx(2000)
    assert model.flown("cargo", days=pd.date_range("2028-01-02", periods=2)).value == 0
    assert isru.solve(scenario, follow=plan, until_day="2028-01-03").options["until_day"] == 2
    with pytest.raises(isru.InputError, match="until_day: .*has no start_date"):
        cost(hop(), follow=plan, until_day=date(2028, 1, 3))


def test_reports_and_timelines_show_dates(tmp_path):
    plan = isru.solve(hop(DATED | {"arcs.up.flight_days": 0.5}))
    routes = isru.plots.timeline(plan).axes[0]
    assert [label.get_text() for label in routes.get_xticklabels()] == ["2028-01-01", "2028-01-01 12:00"]
    assert "2028-01-02" in isru.plots.player(plan).to_json()
    assert "at B on 2028-01-01 (day 0)" in str(isru.solve(hop(DATED | {"demands.cargo.days": 0})))

    isru.save_plan(isru.solve(well(DATED | {SITE: 84})), tmp_path, figures=False)
    page = isru.report(tmp_path).read_text()
    assert "at base on 2028-03-25" in page and "from 2028-01-01, which is day 0, to 2028-12-31" in page


@pytest.mark.filterwarnings("error::isru.InputWarning")
@pytest.mark.parametrize("typed", ["25/12", "2031", 2031])
def test_a_number_that_may_be_part_of_a_date(typed):
    changes = {"horizon_days": 4000, "demands.water.days": [typed]}
    with pytest.warns(isru.InputWarning, match=f"days.0 .*{typed} is read as a number of days"):
        scenario = well(DATED | changes)
    isru.change(scenario, {"demands.water.amount": 2031})
    well(changes)
    with pytest.warns(isru.InputWarning, match=f"known_on_day: {typed} is read as a number of days"):
        load_futures(either(typed, HALF), scenario)


def test_the_schema_takes_a_start_date_in_digits_but_not_a_year():
    assert SCHEMA.is_valid(well().to_dict() | {"start_date": 20280325})
    assert not SCHEMA.is_valid(well().to_dict() | {"start_date": 2028})


def test_a_day_beyond_the_calendar_stays_a_number():
    assert "day 9000000 is past the horizon, 2028-12-31" in problem(DATED | {SITE: 9e6})
