"""Short names for results, whose labels are often the paths of their files."""

import re
from collections.abc import Iterable


def short_labels(labels: Iterable[str]) -> dict[str, str]:
    """Each label without ``result.json``, and with as few of its folders as tell them apart."""
    labels = list(dict.fromkeys(labels))
    paths = [re.sub(r"(?<=.)([/\\]result)?\.json$", "", label) for label in labels]
    # Only what looks like a path is cut: a label of the user's own may hold a slash too.
    parts = [
        re.split(r"[/\\]", path) if path != label or re.match(r"/|\w:\\|\.\.?/", path) else [path]
        for path, label in zip(paths, labels, strict=True)
    ]
    for depth in range(1, max(map(len, parts), default=0) + 1):
        short = ["/".join(each[-depth:]) for each in parts]
        if all(short) and len(set(short)) == len(labels):
            return dict(zip(labels, short, strict=True))
    return {label: label for label in labels}
