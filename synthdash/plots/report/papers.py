"""The papers that a run rests on."""

from collections.abc import Mapping
from typing import Any

_JASSS = "Journal of Artificial Societies and Social Simulation"
_TRB = "88th Annual Meeting of the Transportation Research Board."

_PAPERS = {
    "Thiriot, S. and Sevenet, M. (2020). Pairing for generation of synthetic populations: the "
    "Direct Probabilistic Pairing method.": ("pair",),
    "Yaméogo, B. F., Vandanjon, P.-O., Gastineau, P. and Hankach, P. (2021). Generating a "
    "two-layered synthetic population for French municipalities: results and evaluation of four "
    f"synthetic reconstruction methods. {_JASSS} 24. doi:10.18564/jasss.4482.": ("fit",),
    "Yaméogo, B. F., Vandanjon, P.-O., Hankach, P. and Gastineau, P. (2021). Methodology for "
    "adding a variable to a synthetic population from aggregate data: example of the income "
    "variable. hal-03282111.": ("enrich",),
    "Lenormand, M. and Deffuant, G. (2013). Generating a synthetic population of individuals in "
    f"households: sample-free vs sample-based methods. {_JASSS} 16(4).": ("assemble", "compare"),
    "Barthelemy, J. and Toint, P. L. (2013). Synthetic population generation without a sample. "
    "Transportation Science.": ("assemble", "compare"),
    "Gargiulo, F., Ternes, S., Huet, S. and Deffuant, G. (2010). An iterative approach for "
    "generating statistically realistic populations of households. PLoS ONE 5.": ("gargiulo",),
    "Guo, J. Y. and Bhat, C. R. (2007). Population synthesis for microsimulating travel behavior. "
    "Transportation Research Record 2014, 92-101.": ("guo-bhat",),
    "Bar-Gera, H., Konduri, K., Sana, B., Ye, X. and Pendyala, R. M. (2009). Estimating survey "
    f"weights with multiple constraints using entropy optimization methods. {_TRB}": ("entropy",),
    "Ye, X., Konduri, K., Pendyala, R. M., Sana, B. and Waddell, P. (2009). A methodology to match "
    "distributions of both household and person attributes in the generation of synthetic "
    f"populations. {_TRB}": ("ipu",),
    "Müller, K. and Axhausen, K. W. (2011). Hierarchical IPF: generating a synthetic population "
    "for Switzerland. 51st Congress of the European Regional Science Association.": ("hipf",),
    "Deville, J.-C., Särndal, C.-E. and Sautory, O. (1993). Generalized raking procedures in "
    "survey sampling. Journal of the American Statistical Association 88(423).": (
        "linear",
        "raking",
        "logit",
        "truncated",
    ),
    "Nagle, N. N., Buttenfield, B. P., Leyk, S. and Spielman, S. (2014). Dasymetric modeling and "
    "uncertainty. Annals of the Association of American Geographers 104(1).": ("margins",),
    "Lovelace, R. and Ballas, D. (2013). 'Truncate, replicate, sample': a method for creating "
    "integer weights for spatial microsimulation. Computers, Environment and Urban Systems 41.": (
        "trs",
        "pp",
    ),
}
"""Each paper, with the tasks and the methods that call for it."""


def papers(task: str, settings: Mapping[str, Any], margins: bool = False) -> list[str]:
    """The task's papers, and then those of the methods that were chosen.

    >>> [paper.split(",")[0] for paper in papers("fit", {"fitter": "ipu", "integerizer": "trs"})]
    ['Yaméogo', 'Ye', 'Lovelace']
    """
    used = {task, *map(settings.get, ("fitter", "integerizer", "method"))}
    used.update(settings.get("rivals", ()), ["margins"] * margins)
    return [paper for paper, uses in _PAPERS.items() if used.intersection(uses)]
