"""The options of learning."""

from dataclasses import dataclass, field

COMPONENTS = 5


@dataclass(frozen=True)
class FewShotOptions:
    blend: float = field(default=0.5, metadata={"range": (0, 0.9)})
    """The weight of ``consensus`` in the probability. 0 is the paper's detector alone."""
    segments: str = field(default="adaptive", metadata={"choices": ("adaptive", "fixed")})
    components: int = field(default=COMPONENTS, metadata={"range": (1, 9)})
    variance: str = field(default="channels", metadata={"choices": ("channels", "average")})
    trees: int = field(default=500, metadata={"range": (10, 5000)})
    splits: str = field(default="random", metadata={"choices": ("random", "best")})
    threshold: str = field(default="quiet", metadata={"choices": ("quiet", "paper")})
