"""What the words of a label or a note mean: a seizure and its type, something else, or unsure."""

from eegreview.review.labels.pairing import (
    Reach,
    as_seizure,
    group_reading,
    is_end_mark,
    joined,
    mark_groups,
    paired,
    seizure_spans,
    seizures_among,
    with_seizure_codes,
)
from eegreview.review.labels.reading import (
    CODES,
    LabelReading,
    Meaning,
    read_label,
    seizure_code,
    seizure_type,
)

__all__ = [
    "CODES",
    "LabelReading",
    "Meaning",
    "Reach",
    "as_seizure",
    "group_reading",
    "is_end_mark",
    "joined",
    "mark_groups",
    "paired",
    "read_label",
    "seizure_code",
    "seizure_spans",
    "seizure_type",
    "seizures_among",
    "with_seizure_codes",
]
