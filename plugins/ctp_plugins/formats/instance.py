"""Instance files."""

from pathlib import Path

from ctpcore import Reading, file_format, from_document, parse_document


@file_format("instance", recognises=lambda location: location.lower().endswith(".json"))
def instance_file(location: str) -> Reading:
    """A whole game as JSON."""
    instance = from_document(parse_document(Path(location).read_bytes()))
    return Reading(instance.network, instance)
