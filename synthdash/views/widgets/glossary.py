"""The terms that the pages define on hover. `python docs/glossary.py` copies them to the manual."""

from typing import NamedTuple


class Term(NamedTuple):
    """A term and its definition, both in plain text. `also` holds its other spellings.

    Each spelling is also found with a capital at its start, and with an "s" at its end.
    """

    name: str
    definition: str
    also: tuple[str, ...] = ()


TERMS = [
    Term(
        "AAPD",
        "Average absolute percentage difference: the mean miss of a table's cells, each as a share "
        "of what was wanted. 0 is a perfect fit.",
    ),
    Term("APD", "Absolute percentage difference: the miss on a total, as a share of that total."),
    Term(
        "barthelemy-toint",
        "Barthelemy and Toint's assembly. It estimates a table of households, fills them from a "
        "pool of persons, and leaves over those who fit nowhere.",
    ),
    Term(
        "Bland-Altman",
        "A plot of each miss against the size of its count, which shows whether the misses lean "
        "one way or grow with the count.",
    ),
    Term(
        "borrowing",
        "Letting a zone copy households that were sampled in other zones, which helps where its "
        "own sample is small.",
        ("borrowed",),
    ),
    Term("bracket", "A published range of an amount, such as incomes from 20,000 to 30,000."),
    Term(
        "calibration",
        "Changing a sample's weights as little as possible, so that they meet the controls.",
        ("raking",),
    ),
    Term(
        "capacity",
        "The most persons that a destination can take, such as its jobs or seats.",
        ("capacities",),
    ),
    Term("ceiling", "The highest value that the new attribute may take."),
    Term(
        "χ²",
        "Chi-squared: the sum of each cell's squared miss over its wanted count. 0 is perfect.",
    ),
    Term(
        "consumption unit",
        "A household's size for comparing incomes. The first adult counts 1, each other person of "
        "14 or over 0.5, and each younger child 0.3.",
    ),
    Term(
        "control",
        "A published count that the population should match, such as the households of two persons "
        "in one zone.",
        ("controlled",),
    ),
    Term(
        "convergence",
        "A method has converged when more iterations would no longer change its answer.",
        ("converge", "converged"),
    ),
    Term("decay", "How quickly a destination becomes less likely as it lies farther from home."),
    Term(
        "decile",
        "One of nine values that cut a population into ten equal parts. A tenth lies below D1, and "
        "half below D5, the median.",
    ),
    Term(
        "degree", "The number of links that one entity has, such as the households in a dwelling."
    ),
    Term("donor", "A record of the survey whose answers are copied to a similar record."),
    Term(
        "effective sample size",
        "The number of equally weighted records that would be as precise as the weighted sample. "
        "Uneven weights lower it.",
        ("effective size",),
    ),
    Term(
        "entity",
        "One member of either population of a pairing, such as a dwelling or a household.",
        ("entities",),
    ),
    Term(
        "entropy",
        "A measure of how far shares have moved from where they started. The methods that use it "
        "meet the figures with the least such change.",
    ),
    Term(
        "fall-back",
        "A household for which no suitable members were left. It keeps its size, but not its type "
        "or its roles.",
    ),
    Term(
        "fitter", "The method that weights the sample's households so that they meet the controls."
    ),
    Term("floor", "The lowest value that the new attribute may take."),
    Term("flows", "Published counts of the persons who travel from each zone to each destination."),
    Term(
        "Freeman-Tukey",
        "A test of whether two tables of counts differ by more than chance would explain.",
    ),
    Term("frequencies", "The share of each class in a table, as opposed to its count."),
    Term(
        "gargiulo",
        "Gargiulo and others' assembly. It draws each household's members at random, and tries "
        "again if the zone has no such persons left.",
    ),
    Term("Gini", "Inequality, from 0 if all have the same to 1 if one has it all."),
    Term(
        "guo-bhat",
        "Guo and Bhat's method. It draws sampled households one by one, and keeps each as long as "
        "the zone still wants such a household and such persons.",
    ),
    Term(
        "hard constraint",
        "An input that must hold exactly. If several contradict each other, there is no solution.",
    ),
    Term(
        "held out",
        "Scored but not fitted. It shows how well a result matches what its method never saw.",
        ("held-out",),
    ),
    Term(
        "heuristic",
        "In enrichment, the quick rule of Yaméogo and others. It combines the published "
        "distributions, but does not try to meet them.",
    ),
    Term(
        "HIPF",
        "Hierarchical IPF: it fits households and their persons in turn, and gives each household "
        "the mean weight of its members.",
        ("hipf",),
    ),
    Term(
        "importance",
        "How much a control counts when not all can be met. The least important are missed first.",
    ),
    Term(
        "inconsistency",
        "Tables that disagree, as those from different sources do. The slider puts the tables off "
        "by about this much, to show how a method copes.",
    ),
    Term(
        "integerizer",
        "The method that turns fractional weights into whole numbers of households.",
    ),
    Term(
        "IPF",
        "Iterative proportional fitting: it scales the weights to each control in turn, and "
        "repeats until they all hold.",
    ),
    Term(
        "IPU",
        "Iterative proportional updating: IPF for households and persons together. A control on "
        "persons scales every household that has such a person.",
        ("ipu",),
    ),
    Term("iteration", "One round of a method that improves its answer step by step."),
    Term(
        "leftover",
        "A person who was placed in no household, or a wanted household that was not built.",
    ),
    Term("logit", "A calibration that keeps every weight strictly between two bounds."),
    Term(
        "margin of error",
        "How far a published estimate may lie from the true count, because it comes from a survey.",
        ("margins of error",),
    ),
    Term(
        "maxent",
        "Maximum entropy: of all the distributions that meet the published figures, the one that "
        "adds the fewest assumptions.",
        ("maximum entropy",),
    ),
    Term(
        "NRMSE",
        "Normalised root mean square error: the typical miss of one input, on a scale that "
        "lets inputs be compared. 0 means that it holds.",
    ),
    Term(
        "penalty σ",  # noqa: RUF001
        "How hard the less reliable tables pull on barthelemy-toint's table of households.",
    ),
    Term(
        "PGP",
        "Proportion of good predictions: the share of a table's count that is in the right cell. "
        "100% is a perfect fit.",
    ),
    Term(
        "pooled sample",
        "A sample that every zone may copy from, wherever its households were surveyed.",
        ("pool the sample",),
    ),
    Term(
        "PP",
        "Proportional probabilities: every household is drawn at random, in proportion to the "
        "weights.",
    ),
    Term(
        "prior",
        "What a method starts from before it sees the published figures. In a fit, this is a "
        "household's survey weight, scaled to the zone's total.",
    ),
    Term(
        "quantile",
        "A value below which a given share of the population lies. Deciles and the median are "
        "quantiles.",
    ),
    Term(
        "relaxation",
        "How far an input may give way when the inputs contradict each other. At 0 it is held "
        "strictly, and the larger it is, the more of the error this input takes.",
        ("relax", "relaxed"),
    ),
    Term(
        "replicate",
        "A repeat of the whole fit on a resampled survey. The spread of the replicates shows how "
        "sure a figure is.",
    ),
    Term("residual", "The count that was obtained, minus the count that was wanted."),
    Term(
        "rows in conflict",
        "Published rows that cannot all be true of this population, so that some must give way.",
    ),
    Term(
        "SAE",
        "Standardised absolute error: all the misses added up, as a share of all that was wanted. "
        "0% is a perfect fit.",
    ),
    Term(
        "seed",
        "The number that starts the random draws. The same seed gives the same result again.",
    ),
    Term("solver", "The method that decides how much each input gives way."),
    Term(
        "SRMSE",
        "Standardised root mean square error: the typical miss over the mean wanted count. Large "
        "misses count more in it than in SAE.",
    ),
    Term(
        "tabu",
        "A search that improves a table by small moves, and does not undo its latest ones.",
    ),
    Term("TAE", "Total absolute error: all the misses added up, in households or persons."),
    Term(
        "total error",
        "A pairing's E: each input's miss divided by its relaxation, added up. 0 means that every "
        "input holds.",
    ),
    Term(
        "trust in estimates",
        "How closely a fit follows the controls that have a margin of error. A low value stays "
        "near the sample, and a high one fits their noise too.",
        ("φ",),
    ),
    Term(
        "TRS",
        "Truncate, replicate, sample: it keeps the whole part of each weight, and draws the rest "
        "at random.",
        ("trs",),
    ),
    Term("weight", "The number of real households or persons that one record stands for."),
]
"""In alphabetical order."""
