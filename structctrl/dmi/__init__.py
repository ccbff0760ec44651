"""Make a bipartite graph DM-irreducible, after Bérczi, Iwata, Kato and Yamaguchi (2018).

`G` is any 2-D pattern, dense or sparse; its rows are the paper's V⁺ and its columns V⁻.

Examples
--------
>>> from structctrl import dmi
>>> dmi.decompose([[1, 0], [1, 1]]).irreducible
False
"""

from .augmentation import Augmentation, Certificate, augment
from .decomposition import Decomposition, Part, decompose
from .verification import verify

__all__ = ["Augmentation", "Certificate", "Decomposition", "Part", "augment", "decompose", "verify"]
