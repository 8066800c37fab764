import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cspmodels import CspError, plots
from cspmodels.flowsheets import Report, build


@pytest.fixture(scope="module")
def cycle():
    return build("rankine").solve()


@pytest.fixture(scope="module")
def report():
    times = pd.date_range("1990-01-01", periods=59 * 48, freq="30min", tz="Etc/GMT+8")
    sun = ((times.hour >= 8) & (times.hour < 16)) * np.where(times.day_of_year == 40, 2.0, 1.0)
    series = pd.DataFrame({"dni_W_m2": 400 * sun, "net_power_MW": 10 * sun, r"$\odd$_MW": 30 * sun}, times)
    return Report(
        "plant",
        "preset",
        {"a": 2.0, "b": 10.0},
        {"cost_usd": 4.0},
        {"a": 1.0, "b": -0.8},
        series=series,
        waterfall=[("Sun", 10, True), (r"$\loss$", -7, False), ("pumps", 1, False), ("Net", 4, True)],
        differentiated="cost_usd",
    )


def curves(figure, label):
    return [line.get_xydata() for line in figure.axes[0].lines if line.get_label() == label]


@pytest.mark.parametrize(("options", "boxes"), [({}, 21 + 2), ({"depth": 2}, 31 + 2), ({"part": "lp"}, 9 + 7)])
def test_a_flowsheets_texts_are_clear_of_each_other_and_of_its_lines(cycle, options, boxes):
    figure = plots.flowsheet(cycle, **options)
    ax, renderer = figure.axes[0], FigureCanvasAgg(figure).get_renderer()
    assert sum(patch.get_zorder() == 3 for patch in ax.patches) == boxes  # parts and open ports
    assert "17.1 bar, 380 °C\n45.2 kg/s" in [text.get_text() for text in ax.texts]
    extents = [text.get_window_extent(renderer) for text in ax.texts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(extents, 2))
    lines = [line.get_path().transformed(ax.transData) for line in ax.lines]
    assert not any(line.intersects_bbox(extent, filled=False) for line in lines for extent in extents)


def test_the_dome_peaks_at_the_critical_point_and_the_cycle_at_its_hottest(cycle):
    figure = plots.ts_diagram(cycle)
    (dome,) = curves(figure, "Saturation")
    assert dome[dome[:, 1].argmax()] == pytest.approx([4.407, 373.95], rel=2e-3)
    assert figure.axes[0].dataLim.y1 == pytest.approx(380)
    assert plots.hs_diagram(cycle).axes[0].dataLim.y1 == pytest.approx(cycle["lp.inlet.h"] / 1e3)
    oil = plots.ts_diagram(cycle, "boiler.hot")
    assert not curves(oil, "Saturation") and oil.axes[0].dataLim.y1 == pytest.approx(390)


def test_tq_curves_have_each_exchangers_duty_and_pinch(cycle):
    panels = {ax.get_title().partition(":")[0]: ax for ax in plots.tq_diagram(cycle).axes}
    assert len(panels) == 9 and panels["reheater"].get_title().endswith(f"{cycle['reheater.pinch']:.1f} K")
    for name, ax in panels.items():
        assert [line.get_xdata()[-1] for line in ax.lines] == pytest.approx([cycle[f"{name}.heat"] / 1e6] * 2)
    own = Figure()
    assert plots.tq_diagram(cycle, "preheater", "boiler", ax=own.subplots()) is own
    assert own.axes[0].dataLim.x1 * 1e6 == pytest.approx(cycle["preheater.heat"] + cycle["boiler.heat"])


def test_a_receivers_profile():
    state = build("collector-test").solve()
    figure = plots.receiver_profile(state, "receiver")
    (fluid,), (absorber,), (glass,) = (curves(figure, name) for name in ("Fluid", "Absorber", "Glass"))
    assert fluid[-1] == pytest.approx([state["receiver.length"], state["outlet.T"] - 273.15])
    assert (absorber[:, 1] > fluid[:-1, 1]).all() and (glass[:, 1] < absorber[:, 1]).all()


def test_plots_of_a_series(report):
    assert plots.day(report).axes[0].get_title() == "9 February"
    (ax,) = plots.day(report.series, "01-05", "net_power_MW").axes
    assert ax.get_ylabel() == "Power (MW)" and ax.dataLim.y1 == 10
    cells = plots.heat_map(report).axes[0].collections[0].get_array()
    assert cells.shape == (48, 59) and cells[16, 39] == 20 and cells[15, 39] == 0
    bars = plots.monthly_energy(report, "net_power_MW").axes[0].patches
    assert [bar.get_height() for bar in bars] == pytest.approx([31 * 0.08, 29 * 0.08])


def test_a_series_that_starts_at_noon_leaves_the_morning_blank(report):
    cells = plots.heat_map(report.series[24:200]).axes[0].collections[0].get_array()
    assert cells.mask[23, 0] and cells[24, 0] == 10


def test_waterfall_and_sensitivities(report, cycle):
    bars = plots.waterfall(report).axes[0].patches
    assert [(bar.get_x(), bar.get_width()) for bar in bars] == [(0, 10), (10, -7), (3, 1), (0, 4)]
    assert [bar.get_width() for bar in plots.sensitivities(report).axes[0].patches] == [-2, 0.5]
    assert len(plots.sensitivities(cycle, "net_power", most=5).axes[0].patches) == 5


def test_a_sweep_has_a_curve_for_each_choice_in_engineering_units():
    table = pd.DataFrame({"p": [2e5, 1e5] * 2, "cooling": ["wet"] * 2 + ["dry"] * 2, "lcoe_usd_kWh": [1, 2, 3, 4]})
    table = table.assign(hours=8760.0, error="")
    table.attrs["units"] = {"p": "Pa"}
    figure = plots.sweep(table, "p", by="cooling")
    assert [(ax.get_xlabel(), ax.get_ylabel()) for ax in figure.axes] == [("P (bar)", "LCOE (USD/kWh)")]
    assert curves(figure, "dry")[0].tolist() == [[1, 4], [2, 3]]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_report_writes_the_plots_that_suit_it_with_its_names_as_plain_text(report, tmp_path):
    report.write(tmp_path)
    written = {file.stem for file in tmp_path.glob("*.png")}
    assert written == {"day", "heat_map", "monthly_energy", "waterfall", "sensitivities"}
    assert Report("steady", "preset", {}, {}).plots() == {}


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda cycle, report: plots.flowsheet(report), "takes a solution"),
        (lambda cycle, report: plots.flowsheet(cycle, depth=0), "whole number"),
        (lambda cycle, report: plots.ts_diagram(cycle, "generator"), "No fluid"),
        (lambda cycle, report: plots.tq_diagram(cycle, "condenser"), "Choose from: preheater"),
        (lambda cycle, report: plots.receiver_profile(cycle, "generator"), "no row"),
        (lambda cycle, report: plots.day(cycle), "run through weather"),
        (lambda cycle, report: plots.day(report, "06-21"), "from 01-01 to 02-28"),
        (lambda cycle, report: plots.heat_map(report, "net_power"), "net_power_MW"),
        (lambda cycle, report: plots.heat_map(report.series.iloc[[0, 1, 5]]), "even steps"),
        (lambda cycle, report: plots.monthly_energy(report, "dni_W_m2"), "_MW"),
        (lambda cycle, report: plots.waterfall(cycle), "no waterfall"),
        (lambda cycle, report: plots.sensitivities(cycle), "one of its quantities"),
        (lambda cycle, report: plots.sweep(report.series, "loops"), "Unknown column"),
    ],
)
def test_bad_input(cycle, report, draw, message):
    with pytest.raises(CspError, match=message):
        draw(cycle, report)
