"""The warning of samples that are too small for inference about the default ellipse.

Far directions decide that ellipse, and `core/ellipse/kurtosis.py` tells when they do. In a small
sample it often cannot, so `confidence_region` and `symmetry_test` warn of the size alone.
"""

from ...core.analysis import Analysis
from ...core.ellipse.kurtosis import FAR_DIRECTIONS
from ...core.geometry import Array
from ...core.sample_warnings import SampleWarning

# With 5% of strays, a sample of this size has none 8% of the time, and a smaller one more often.
_MIN_SIZE = 50

UNSEEN_TAILS = SampleWarning(
    f"Fewer than {_MIN_SIZE} axes in {{}} may lack or hide the strays that decide the default "
    "ellipse, so its intervals may be far too narrow, and its test may reject too often. Use "
    ".sph.robust(), with which both hold.",
    "assumed",
    replaces=(FAR_DIRECTIONS,),
)


def flag_unseen_tails(analysis: Analysis, has_result: Array) -> None:
    """Flag the small samples of independent axes that have a result from the covariance.

    Strays are the rule among fibres, which are axes. Directed data, such as sites, are not flagged.
    """
    samples = analysis.samples
    if samples.axial and samples.dimension > 2 and not samples.nested:
        is_small = analysis.moments.effective_size < _MIN_SIZE
        analysis.flag(UNSEEN_TAILS, is_small & has_result & (analysis.scatter == "covariance"))
