"""Annotation files that belong to single files of a study, and count from those files' starts."""

from pathlib import Path

from eegreview.exchange.nearby import belongs_to
from eegreview.recording.study.document import Member
from eegreview.recording.study.recording import StudyRecording
from eegreview.review.store import review_path


def members_meant(path: Path, study: StudyRecording) -> list[Member]:
    """The file that ``path`` is, or is named after, or those that it lists. None for the study's own."""
    files = {member: study.path_of(member) for member in study.members}
    return [
        member
        for member, file in files.items()
        if path.name in (file.name, review_path(file).name) or belongs_to(path, file, study)
    ]
