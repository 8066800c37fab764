"""Field piping (Kelly and Kearney 2006).

The report prints neither its cost tables nor its price year. Its work ran from 2002 to 2004; our prices are Abengoa's
(2010), of mid-2008, and are taken back to 2003 by Chemical Engineering's plant cost index (402.0 over 575.4). Nothing
is tuned to its totals. The price of a ball joint is derived from the difference between SolPipe's two figures, so only
the last row is wholly independent of the report.

The report gives its figure for the headers with the loops' connections, and does not say whether the eight pump and
steam generator lines are in it. The last two rows leave them out.
"""

from __future__ import annotations

from collections.abc import Iterator

from cspmodels.economics.piping import SINCE_2003
from cspmodels.flowsheets import run
from cspmodels.flowsheets.validation import Case


def cases() -> Iterator[Case]:
    h_field, i_field = run("field-piping", "80mw-h", sizing="velocity"), run("field-piping", "30mw-i")
    yield Case("Eq. 1, 80 MWe H field: header flow, kg/s", 229, h_field.results["header_flow_kg_s"], 0.005)
    yield Case("Eq. 2, 30 MWe I field: header flow, kg/s", 172, i_field.results["header_flow_kg_s"], 0.005)
    results, pipes = i_field.results, i_field.tables["pipes"]
    whole, area = results["capital_cost_usd"], results["loops"] * i_field.parameters["loop_aperture"]
    field = whole - pipes.loc[pipes.index.str.startswith("line"), "capital_cost_usd"].sum()
    yield Case("I field, all piping, ours in 2008 dollars: USD/m²", 16.6, whole / area)
    yield Case("I field, all piping, ours in 2003 dollars: USD/m²", 16.6, whole / area / SINCE_2003)
    yield Case("I field, headers and loops, 2003 dollars: USD/m²", 16.6, field / area / SINCE_2003)
    bare = field - results["joints_cost_usd"]
    yield Case("I field, the same without ball joints (SolPipe), 2003 dollars: USD/m²", 9.2, bare / area / SINCE_2003)
